import { attemptWords } from '../model/attempt.js';
import { clip } from '../model/wording.js';
import type { Details } from '../operations/entities/show.js';
import { mattersTo, threadOf, type FeedbackRecord } from '../operations/threads/records.js';
import type { Summary } from '../store/cache/view.js';

// What agents are sent: no empty keys, and nothing whose size has no bound.

export const PAGE_SIZE = 20;
const BODY_CHARS = 20_000;
const MOST_RELATIVES = 50;

const isEmpty = (value: unknown) => value === null || value === false || (Array.isArray(value) && !value.length);
export const withoutEmpty = (fields: object) =>
  Object.fromEntries(Object.entries(fields).filter(([, value]) => !isEmpty(value)));

export function pageOf<T>(items: T[], { limit, offset = 0 }: { limit?: number; offset?: number }) {
  const end = offset + (limit || PAGE_SIZE);
  return { total: items.length, ...(end < items.length && { next_offset: end }), items: items.slice(offset, end) };
}

/** One page of a list, under the key `name`. */
export function paged<T>(name: string, all: T[], range: Parameters<typeof pageOf>[1], summary: (item: T) => unknown) {
  const { items, ...counts } = pageOf(all, range);
  return { ...counts, [name]: items.map(summary) };
}

type Named = Pick<Summary, 'id' | 'title'> & Partial<Omit<Summary, 'archived'>> & { open_questions?: string[] };

export const summaryOf = ({
  id,
  title,
  status,
  priority,
  type,
  assignee,
  parent,
  tags,
  closed_as,
  defer_until,
  elsewhere,
  open_questions,
}: Named) =>
  withoutEmpty({
    id,
    title: clip(title, 160),
    status,
    closed_as,
    defer_until,
    elsewhere: elsewhere?.slice(0, 3),
    open_questions,
    priority,
    type,
    assignee,
    parent,
    tags: tags?.slice(0, 5),
  });

export function feedbackSummary(item: FeedbackRecord, chars = 600) {
  const { id, from_id, to_id, feedback_type, content, agent, dismissed, location } = item;
  return withoutEmpty({
    id,
    from_id,
    to_id,
    type: feedback_type,
    agent,
    dismissed,
    resolved: item.resolved,
    where: item.where,
    file: item.code?.path,
    line: location?.line ?? item.code?.line,
    text: location ? clip(location.text ?? location.original_text, 160) : item.code?.text,
    stale: location?.status === 'stale',
    content: clip(content, chars, '… [cut: list_feedback with limit 1 has it whole]'),
    replace: item.replace && clip(item.replace, chars),
    replies: threadOf(item)
      .slice(chars === Infinity ? 0 : -5)
      .map((reply) => withoutEmpty({ agent: reply.agent, content: clip(reply.content, chars) })),
  });
}

interface BodyRange {
  offset?: number | undefined;
  line_numbers?: boolean | undefined;
}

/** A long body ends at a line where it can, and says how to go on. */
export function bodyOf(body: string, { offset = 0, line_numbers }: BodyRange = {}) {
  let part = clip(body.slice(offset), BODY_CHARS, '');
  const lastBreak = part.lastIndexOf('\n');
  if (offset + part.length < body.length && lastBreak > BODY_CHARS / 2) part = part.slice(0, lastBreak + 1);
  const [first, end] = [body.slice(0, offset).split('\n').length, offset + part.length];
  const numbered = () =>
    part
      .replace(/\n$/, '')
      .split('\n')
      .map((line, i) => `${first + i}\t${line}`);
  return {
    content: line_numbers ? numbered().join('\n') : part,
    ...(part.length < body.length && {
      partial: `Characters ${Math.min(offset, body.length)} to ${Math.min(end, body.length)} of ${body.length}. Never write a part back as the description.`,
    }),
    ...(end < body.length && { next_offset: end }),
  };
}

export function detailsOf(details: Details, range: BodyRange) {
  const { summary, entity, ancestors, children, relationships, feedback, claim } = details;
  if (range.offset) return { id: summary.id, ...bodyOf(entity.content, range) };
  const some = (items: unknown[], most = MOST_RELATIVES) =>
    items.length > most ? [...items.slice(0, most), `and ${items.length - most} more`] : items;
  const links = (rows: typeof relationships.outgoing) =>
    some(
      rows.map(({ relationship_type: type, other, to_id }) => ({
        type,
        ...(other ? summaryOf(other) : { id: to_id, missing: true }),
      })),
    );
  const open = feedback.filter(mattersTo(summary));
  return withoutEmpty({
    ...entity.extra,
    // Fingerprints say nothing to a reader.
    met: null,
    accepted: null,
    closed_as: null,
    ...summaryOf(summary),
    title: summary.title,
    tags: summary.tags,
    archived: summary.archived,
    close_reason: details.conclusion,
    last_attempt: details.attempt && attemptWords(details.attempt),
    file: summary.path && `.sudocode/${summary.path}`,
    claim,
    where: details.where,
    superseded: details.superseded,
    commits: details.commits.slice(-10).map(({ commit }) => commit.slice(0, 12)),
    notes_elsewhere: details.notes,
    ancestors: some(ancestors.map(summaryOf)),
    children: some(children.map(summaryOf)),
    relationships: { outgoing: links(relationships.outgoing), incoming: links(relationships.incoming) },
    feedback: some(
      open.map((item) => feedbackSummary(item)),
      10,
    ),
    ...bodyOf(entity.content, range),
  });
}
