import { DiagnosticSeverity, type Diagnostic } from 'vscode-languageserver';
import type { DraftFinding, Thread } from '../operations/editing/examine-draft.js';
import type { RequirementMark } from '../operations/editing/requirement-marks.js';
import { needsAnswer, whyStale } from '../operations/threads/records.js';
import { rangeOf } from './workspaces.js';

export const findingDiagnostic = ({ span, severity, code, message }: DraftFinding): Diagnostic => ({
  range: rangeOf(span),
  severity: severity === 'error' ? DiagnosticSeverity.Error : DiagnosticSeverity.Warning,
  source: 'sudocode',
  code,
  message,
});

/** Who said what, the item first. */
export function commentsOf({ record }: Thread): { author: string; text: string }[] {
  const { agent, from_id, content, location, replace, replies, where } = record;
  const first = [
    content,
    replace !== undefined && `Suggests: ${replace || '(delete it)'}`,
    location?.status === 'stale' && `(Its text ${whyStale(location)}: "${location.original_text}")`,
  ];
  return [
    {
      author: `${agent ?? from_id ?? 'Someone'}${where ? ` on ${where}` : ''}`,
      text: first.filter(Boolean).join('\n'),
    },
    ...replies.map((reply) => ({ author: reply.agent ?? 'Someone', text: reply.content })),
  ];
}

export const threadDiagnostic = (thread: Thread): Diagnostic => ({
  range: rangeOf(thread.span),
  severity: needsAnswer(thread.record) ? DiagnosticSeverity.Warning : DiagnosticSeverity.Information,
  source: 'sudocode',
  code: thread.record.feedback_type,
  data: { feedback: thread.record.id },
  message: commentsOf(thread)
    .map(({ author, text }) => `${author}: ${text}`)
    .join('\n↳ '),
});

export const requirementDiagnostic = ({ span, state, message }: RequirementMark): Diagnostic => ({
  range: rangeOf(span),
  severity: state === 'changed' ? DiagnosticSeverity.Warning : DiagnosticSeverity.Information,
  source: 'sudocode',
  code: `${state}_requirement`,
  message,
});
