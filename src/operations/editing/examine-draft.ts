import { distance } from 'fastest-levenshtein';
import { placeFeedback } from '../../anchors/place-feedback.js';
import { fieldOfKey } from '../../formats/fields.js';
import { firstClash } from '../../merge/markers.js';
import { openConflicts } from '../../model/entity.js';
import { isUnfinished } from '../../model/kinds.js';
import { ordering } from '../../model/links.js';
import { readPriority, readStatus, wordsFor } from '../../model/values.js';
import type { View } from '../../store/cache/view.js';
import { FAULTS, isMeantAsId } from '../doctor/findings.js';
import { ancestorsOf } from '../lookup/family.js';
import { nearIds } from '../lookup/resolve-id.js';
import { feedbackRecordOf, type FeedbackRecord } from '../threads/records.js';
import { threadsAbout } from '../threads/threads.js';
import { keyAt, valueSpan, type Draft, type IdUse, type Span } from './draft.js';

export interface DraftFinding {
  span: Span;
  severity: 'error' | 'warning';
  code: string;
  message: string;
}

const finding = (span: Span, severity: DraftFinding['severity'], code: string, words: readonly (string | null)[]) => ({
  span,
  severity,
  code,
  message: words.filter(Boolean).join(' '),
});

const wholeLine = ({ lines }: Draft, line: number): Span => {
  const text = lines[line] ?? '';
  return { line, start: text.length - text.trimStart().length, end: text.length };
};

/** The shortest chain of unfinished waits that a link closes, with the draft's links in place of the saved ones. */
function cycleThrough(view: View, { entity, ids }: Draft, { id: to, type }: IdUse): string[] | null {
  const wait = type && ordering(entity.id, { type, to });
  if (!wait || !isUnfinished(entity)) return null;
  const own = ids.flatMap((use) => (use.type && ordering(entity.id, { type: use.type, to: use.id })) ?? []);
  const isLinkedByOther = (other: string, waiter: string) =>
    view
      .linksFrom(other)
      .some(
        (row) => row.target === entity.id && ordering(other, { type: row.type, to: row.target })?.waiter === waiter,
      );
  const blockersOf = (id: string) => [
    ...own.filter(({ waiter }) => waiter === id).map(({ blocker }) => blocker),
    ...view
      .blockersOf(id)
      .filter((blocker) => ![id, blocker].includes(entity.id) || isLinkedByOther(id === entity.id ? blocker : id, id)),
  ];
  const paths = new Map([[wait.blocker, [wait.waiter, wait.blocker]]]);
  for (const [id, path] of paths) {
    if (id === wait.waiter) return path;
    const summary = id === entity.id ? entity : view.find(id);
    if (!summary || !isUnfinished(summary)) continue;
    for (const next of blockersOf(id)) if (!paths.has(next)) paths.set(next, [...path, next]);
  }
  return null;
}

function faultOf(view: View, draft: Draft, use: IdUse): DraftFinding | [] {
  const { id, kind } = draft.entity;
  const other = view.find(use.id);
  if (use.role === 'self')
    return other?.path && other.path !== draft.path && other.uuid !== draft.entity.uuid
      ? finding(use, 'warning', 'repeated_id', [
          `${id} is the id of ${other.path}.`,
          'Remove this line to get a new one.',
        ])
      : [];
  if (!other && use.id !== id) {
    if (use.role === 'parent') return finding(use, 'warning', 'broken_link', FAULTS.parent(id, kind, use.id));
    if (use.role !== 'mention')
      return finding(use, 'warning', 'broken_link', FAULTS.link(id, use.type ?? 'comments on', use.id));
    return isMeantAsId(use.id) ? finding(use, 'warning', 'broken_mention', FAULTS.mention(id, [use.id])) : [];
  }
  if (use.role === 'parent') {
    const line = ancestorsOf(view, { id, parent: use.id }).map((each) => each.id);
    const cycle = [id, ...line.slice(0, line.indexOf(id) + 1)];
    return cycle.length > 1 ? finding(use, 'error', 'cycle', FAULTS.parents(cycle)) : [];
  }
  const cycle = use.role === 'mention' && use.id === id ? null : cycleThrough(view, draft, use);
  return cycle ? finding(use, 'error', 'cycle', FAULTS.waits(cycle)) : [];
}

export function examineDraft(view: View, draft: Draft): DraftFinding[] {
  const { entity, lines, offset, errors } = draft;
  const clash = firstClash(entity.content);
  const conflictsAt = Math.max(
    0,
    lines.findIndex((line) => line.startsWith('conflicts:')),
  );
  return [
    ...errors.map(({ line, code, message, hint }) =>
      finding(valueSpan(lines, Math.min(line ?? 1, lines.length) - 1), 'error', code, [message, hint]),
    ),
    ...draft.ids.flatMap((use) => faultOf(view, draft, use)),
    ...(clash ? [finding(wholeLine(draft, offset + clash - 1), 'error', 'conflict', FAULTS.clash(entity.id))] : []),
    ...openConflicts(entity).map((each) =>
      finding(wholeLine(draft, conflictsAt), 'error', 'conflict', FAULTS.lost(entity.id, each)),
    ),
  ];
}

/** What the text under a finding may have been meant to be. */
export function correctionsOf(view: View, { lines, entity }: Draft, { span, code }: DraftFinding): string[] {
  const typed = lines[span.line]!.slice(span.start, span.end);
  if (code.startsWith('broken_')) return nearIds(view.ids(), typed);
  const field = fieldOfKey(keyAt(lines, span.line) ?? '');
  if (code !== 'unreadable' || (field !== 'status' && field !== 'priority')) return [];
  const gap = (word: string) => distance(word, typed.toLowerCase());
  const [word] = wordsFor(entity.kind, field).sort((a, b) => gap(a) - gap(b));
  if (gap(word!) > Math.max(2, typed.length / 3)) return [];
  return [field === 'status' ? readStatus(entity.kind, word!) : String(readPriority(word!))];
}

export interface Thread {
  span: Span;
  record: FeedbackRecord;
}

/** The open feedback on a draft, where its text is now. What has no line sits on the title. */
export function threadsOn(view: View, draft: Draft): Thread[] {
  const { entity, lines, offset } = draft;
  const title = Math.max(
    0,
    lines.slice(0, offset).findIndex((line) => /^title:/i.test(line)),
  );
  const threads = threadsAbout(view, entity).filter(({ item }) => !item.dismissed);
  return threads.map(({ item, where }) => {
    const placed = placeFeedback(item, entity.content);
    const span = wholeLine(draft, placed?.line ? offset + placed.line - 1 : title);
    return { span, record: feedbackRecordOf({ item, placed, ...(where && { where }) }) };
  });
}
