import { clip, oneLine, someOf } from '../../model/wording.js';
import { View } from '../../store/cache/view.js';
import { Past } from '../requirements/past.js';
import { traceOf } from '../requirements/trace.js';
import type { Draft, Span } from './draft.js';

export interface RequirementMark {
  span: Span;
  label: string;
  state: 'changed' | 'superseded';
  message: string;
}

/** The requirements of a draft that changed after their work was done, or that a later spec replaces. */
export function requirementMarks(view: View, { entity, lines, offset }: Draft, past: Past): RequirementMark[] {
  const { requirements } = entity.kind === 'spec' ? traceOf(view, entity, past) : { requirements: [] };
  return requirements.flatMap(({ label, line, state, issues, was, why_unknown, superseded_by }) => {
    if (state !== 'changed' && state !== 'superseded') return [];
    const at = offset + line - 1;
    const work = issues.length ? someOf(issues, 3) : 'its work';
    const message = superseded_by
      ? `${label} is superseded by ${superseded_by} ${view.find(superseded_by)!.title}.`
      : `${label} changed after ${work} was finished.${was ? ` It was: ${clip(oneLine(was), 300)}` : ` ${why_unknown}`}`;
    return { span: { line: at, start: 0, end: lines[at]?.length ?? 0 }, label, state, message };
  });
}
