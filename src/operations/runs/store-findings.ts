import type { Entity } from '../../model/entity.js';
import { randomUuid } from '../../model/ids.js';
import { isObject } from '../../model/json.js';
import { place } from '../../model/wording.js';
import {
  agreement,
  findingLine,
  isNear,
  isSerious,
  type FindingGroup,
  type ReviewFinding,
} from '../../planning/review-findings.js';
import type { Transaction } from '../../store/transaction.js';
import type { FeedbackRow } from '../../store/cache/view.js';
import { giveFeedback } from '../feedback/write-feedback.js';
import type { Project } from '../project/project.js';

/** A model seldom repeats itself word for word. */
const SAME_AGAIN = 0.6;

function holds({ item, placed }: FeedbackRow, finding: ReviewFinding): boolean {
  const { review } = item.extra;
  if (!isObject(review)) return false;
  // An anchor knows where its line has moved to.
  const where = {
    file: (review.file ?? null) as string | null,
    line: placed?.line ?? ((review.line ?? null) as number | null),
  };
  const mark = ` (${finding.reviewer}): `;
  const said = item.content
    .split('\n')
    .flatMap((text) => (text.slice(2).startsWith(mark) ? text.slice(2 + mark.length) : []));
  return isNear(where, finding) && said.some((text) => agreement(text, finding.text) >= SAME_AGAIN);
}

function storeGroup(
  project: Project,
  transaction: Transaction,
  reviewed: Entity,
  group: FindingGroup,
  known: FeedbackRow[],
) {
  const fresh = group.findings.filter((finding) => !known.some((row) => holds(row, finding)));
  if (!fresh.length) return false;
  const { file, line, severity } = group;
  const type = isSerious(group) ? 'request' : severity === 'P2' ? 'suggestion' : 'comment';
  const earlier = known.find((row) => !row.item.dismissed && group.findings.some((finding) => holds(row, finding)));
  const lines = fresh.map(findingLine);
  const anchored = reviewed.kind === 'spec' && !file && line !== null && reviewed.content.trim() !== '';
  // Only a spec's own lines can be replaced from here.
  const lineCount = reviewed.content.split('\n').length;
  const fix = fresh.find(
    (each) =>
      anchored &&
      each.replace !== undefined &&
      reviewed.content.split('\n')[each.line! - 1]?.trim() &&
      (each.end_line ?? 0) <= lineCount,
  );
  const { id } =
    earlier?.item ??
    giveFeedback(
      transaction,
      randomUuid(project.random),
      {
        target: reviewed.id,
        content: [...(file ? [place(file, line)] : []), ...lines].join('\n'),
        type,
        agent: [...new Set(fresh.map(({ reviewer }) => reviewer))].join(', '),
        line: fix?.line ?? (anchored && line <= lineCount ? line : undefined),
        endLine: fix?.end_line,
        replace: fix?.replace,
      },
      reviewed.content,
    );
  const entity = transaction.view.entity(reviewed)!;
  const feedback = entity.feedback.map((item) => {
    if (item.id !== id) return item;
    if (earlier) return { ...item, type, content: [item.content, ...lines].join('\n'), updated_at: transaction.now };
    return { ...item, extra: { ...item.extra, review: { severity, ...(file && { file }), ...(line && { line }) } } };
  });
  transaction.put({ ...entity, feedback });
  return true;
}

/** Keeps each problem as one piece of feedback, unless it is there already, dismissed or not. Returns how many were new. */
export function storeFindings(project: Project, reviewed: Entity, groups: FindingGroup[]): Promise<number> {
  return project.store.write((transaction) => {
    const known = transaction.view.feedback({ target: reviewed.id });
    return groups.filter((group) => storeGroup(project, transaction, reviewed, group, known)).length;
  });
}
