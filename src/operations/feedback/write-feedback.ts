import { createAnchor } from '../../anchors/create-anchor.js';
import { shortForm } from '../../anchors/short-anchor.js';
import { answerTo, type ThreadState } from '../../model/answers.js';
import { FEEDBACK_TYPES, normalBody, type Entity, type Feedback } from '../../model/entity.js';
import { SudocodeError, usageError } from '../../model/errors.js';
import { normalItem, replacementOf, repliesOf, stateFields } from '../../model/feedback.js';
import { NO_OTHERS, type Others } from '../../model/flight.js';
import { randomUuid } from '../../model/ids.js';
import { sameJson } from '../../model/json.js';
import { readChoice, readName, readText } from '../../model/values.js';
import type { FeedbackRow, View } from '../../store/cache/view.js';
import type { Transaction } from '../../store/transaction.js';
import { othersOf } from '../flight/in-flight.js';
import { filedElsewhere } from '../lookup/elsewhere.js';
import { findLine } from '../lookup/find-line.js';
import { resolveEntity } from '../lookup/resolve-id.js';
import { authorOf } from '../project/author.js';
import type { Project } from '../project/project.js';
import { resolveFeedback } from '../threads/list-feedback.js';
import { feedbackRecords, type FeedbackRecord } from '../threads/records.js';
import { feedbackRows } from '../threads/threads.js';

/** A line of the body, counted from 1, or text that is on exactly one line. `endLine` makes it a range. */
export interface Place {
  line?: number | undefined;
  endLine?: number | undefined;
  text?: string | undefined;
}

export interface NewFeedback extends Place {
  /** The spec or issue that it is about, and the issue that gives it. */
  target: string;
  issue?: string | undefined;
  content: string;
  /** `comment` (the default), `suggestion` or `request`. */
  type?: string | undefined;
  agent?: string | undefined;
  /** What should stand in place of its lines. */
  replace?: string | undefined;
}

function quoteAt({ id, content }: Pick<Entity, 'id' | 'content'>, place: Place, exactly: boolean) {
  if (place.line === undefined && place.text === undefined) return null;
  if (place.line !== undefined && place.text !== undefined) throw usageError('Give a line or a text, not both.');
  const first = findLine({ id, content }, place);
  const last =
    place.endLine === undefined
      ? first + (place.text?.trim().split('\n').length ?? 1) - 1
      : findLine({ id, content }, { line: place.endLine });
  if (last < first) throw usageError(`The range ${first}-${last} ends before it begins.`);
  const anchor = createAnchor(content, first);
  if (exactly && anchor.line_number !== first)
    throw new SudocodeError(
      'bad_line',
      `Line ${first} of ${id} is blank, so there is nothing to replace.`,
      'Start at a line with text.',
    );
  return shortForm(
    anchor,
    content
      .split('\n')
      .slice(anchor.line_number - 1, last > first ? Math.max(last, anchor.line_number) : anchor.line_number),
  );
}

function messageFrom(text: string): string {
  const content = normalBody(text).trim();
  if (content) return content;
  throw new SudocodeError('invalid_value', 'The feedback is empty.', 'Say what you found, or what you would change.');
}

/** `target` has the body in which the place was counted. */
function newItem(
  id: string,
  now: string,
  holder: string,
  target: Pick<Entity, 'id' | 'content'>,
  input: Omit<NewFeedback, 'target'>,
): Feedback {
  const replace = input.replace === undefined ? null : normalBody(input.replace);
  const place = quoteAt(target, input, replace !== null);
  if (replace !== null && !place)
    throw usageError('A replacement needs its place.', 'Give the line, the lines or a text.');
  return normalItem({
    id,
    from: holder === target.id ? null : holder,
    target: target.id,
    type: readChoice(input.type ?? (replace === null ? 'comment' : 'suggestion'), 'a feedback type', FEEDBACK_TYPES),
    content: replace !== null && !input.content.trim() ? '' : messageFrom(input.content),
    agent: readName(input.agent ?? null),
    anchor: null,
    dismissed: false,
    created_at: now,
    updated_at: now,
    extra: { ...place, replace },
  });
}

type Stored = { id: string; holder: string };

/**
 * Stores an item with the issue that gives it, so that two agents commenting on one spec never write the same file.
 * `seen` is the body in which the line was counted, should that have changed since.
 */
export function giveFeedback(transaction: Transaction, id: string, input: NewFeedback, seen?: string): Stored {
  const { view, now } = transaction;
  const target = resolveEntity(view, input.target);
  const holder = input.issue ? resolveEntity(view, input.issue, 'issue') : target;
  const item = newItem(id, now, holder.id, { id: target.id, content: seen ?? target.content }, input);
  transaction.put({ ...holder, feedback: [...holder.feedback, item] });
  return { id, holder: holder.id };
}

const writing = (
  project: Project,
  change: (transaction: Transaction) => Stored,
  others: Others = NO_OTHERS,
): Promise<FeedbackRecord> =>
  project.store.writeThen(change, ({ id, holder }, view) => {
    const rows = feedbackRows(view.seeing(others), { id }).filter((row) => row.holder === holder);
    return feedbackRecords(view, rows)[0]!;
  });

export function addFeedback(project: Project, input: NewFeedback, seen?: string): Promise<FeedbackRecord> {
  const agent = input.agent ?? authorOf(project);
  return writing(project, (transaction) =>
    giveFeedback(transaction, randomUuid(project.random), { ...input, agent }, seen),
  );
}

const placeOf = ({ anchor, extra }: Feedback) => ({ anchor, quote: extra.quote ?? null, at: extra.at ?? null });

/**
 * The entity whose file takes an answer: the one that the question is about. If that is an issue which exists only
 * elsewhere, it is the issue that asked, or one that the new issue came from. With neither, the new issue is copied here.
 */
function keeperOfAnswer(view: View, { target, from }: Feedback): Entity {
  const filed = filedElsewhere(view, target)?.issue;
  if (!filed) return resolveEntity(view, target);
  const near = view.findAll([from ?? [], filed.parent ?? [], filed.links.map(({ to }) => to)].flat());
  const issue = near.find(({ kind }) => kind === 'issue');
  return issue ? view.entity(issue)! : filed;
}

/** Changes a thread. `change` sees all of it, and only what it adds is stored: in the item if that is here, or else as an answer. */
export async function changeFeedback(
  project: Project,
  typed: string,
  change: (row: FeedbackRow, transaction: Transaction) => Feedback,
) {
  const others = await othersOf(project);
  const store = (transaction: Transaction): Stored => {
    const { view, now } = transaction;
    const row = resolveFeedback(view.seeing(others), typed);
    const next = normalItem(change(row, transaction));
    const added = repliesOf(next).slice(repliesOf(row.item).length);
    const changesState = !sameJson(stateFields(next), stateFields(row.item));
    const moves = !sameJson(placeOf(next), placeOf(row.item));
    // Read after the change, which may have saved this very entity.
    const holder = view.entity({ kind: row.kind, id: row.holder });
    const stored = holder?.feedback.find(({ id }) => id === next.id);
    if (holder && stored) {
      const replies = [...[stored.extra.replies ?? []].flat(), ...added.map((reply) => ({ ...reply }))];
      const start = changesState || moves ? next : stored;
      const item = normalItem({ ...start, extra: { ...start.extra, replies: replies.length ? replies : null } });
      transaction.put({ ...holder, feedback: holder.feedback.map((each) => (each === stored ? item : each)) });
    } else if (moves) {
      const message = `That feedback is ${row.where ? `on ${row.where}` : 'not in this checkout'}, and can be moved only there.`;
      throw new SudocodeError('elsewhere', message, 'You can reply to it, resolve it or dismiss it here.');
    } else if (added.length || changesState) {
      const keeper = keeperOfAnswer(view.seeing(others), next);
      const said = added[0] ?? { agent: authorOf(project), content: '', created_at: now };
      const answer = answerTo(row.item, randomUuid(project.random), said, changesState ? next : null);
      const from = keeper.id === next.target ? null : keeper.id;
      transaction.put({ ...keeper, feedback: [...keeper.feedback, { ...answer, from }] });
    }
    return { id: next.id, holder: row.holder };
  };
  return writing(project, store, others);
}

/** A reply has its own time, and leaves the item's alone. */
export const withReply = (item: Feedback, text: string, agent: string, created_at: string): Feedback => ({
  ...item,
  extra: {
    ...item.extra,
    replies: [...[item.extra.replies ?? []].flat(), { agent, content: messageFrom(text), created_at }],
  },
});

/** Resolved means acted on, and dismissed that it will not be. */
export function inState(item: Feedback, state: ThreadState, now: string): Feedback {
  const next = normalItem({
    ...item,
    dismissed: state !== 'open',
    extra: { ...item.extra, resolved: state === 'resolved' || null },
  });
  return sameJson(next, item) ? item : { ...next, updated_at: now };
}

export function replyToFeedback(project: Project, typed: string, content: string, agentName?: string) {
  const agent = readName(agentName ?? null) ?? authorOf(project);
  return changeFeedback(project, typed, ({ item }, { now }) => withReply(item, content, agent, now));
}

export function markResolved(project: Project, typed: string, comment?: string): Promise<FeedbackRecord> {
  const agent = comment?.trim() && authorOf(project);
  return changeFeedback(project, typed, ({ item }, { now }) =>
    inState(agent ? withReply(item, comment!, agent, now) : item, 'resolved', now),
  );
}

export function dismissFeedback(project: Project, typed: string, comment?: string): Promise<FeedbackRecord> {
  return changeFeedback(project, typed, ({ item }, { now }) => {
    const comments = [...new Set([readText(item.extra.dismiss_comment), readText(comment)])].filter(Boolean);
    return inState(
      { ...item, extra: { ...item.extra, dismiss_comment: comments.join('\n\n') || null } },
      'dismissed',
      now,
    );
  });
}

export const reopenFeedback = (project: Project, typed: string) =>
  changeFeedback(project, typed, ({ item }, { now }) => inState(item, 'open', now));

export function relocateFeedback(
  project: Project,
  typed: string,
  place: Place,
  seen?: string,
): Promise<FeedbackRecord> {
  return changeFeedback(project, typed, ({ item }, { view, now }) => {
    const { id, content } = resolveEntity(view, item.target);
    const moved = quoteAt({ id, content: seen ?? content }, place, replacementOf(item) !== null);
    if (!moved) throw usageError('Say where it belongs.', 'Give --line or --text.');
    return { ...item, anchor: null, updated_at: now, extra: { ...item.extra, ...moved } };
  });
}
