import { answerTo, type ThreadState } from '../../model/answers.js';
import { codeRemarkOf } from '../../model/code-remarks.js';
import { FEEDBACK_TYPES, normalBody, type Entity, type Feedback } from '../../model/entity.js';
import { SudocodeError, usageError } from '../../model/errors.js';
import { normalItem, replacementOf, repliesOf, stateFields } from '../../model/feedback.js';
import type { Others } from '../../model/flight.js';
import { randomUuid } from '../../model/ids.js';
import { sameJson, type JsonObject } from '../../model/json.js';
import { readChoice, readName, readText } from '../../model/values.js';
import type { FeedbackRow, View } from '../../store/cache/view.js';
import type { Transaction } from '../../store/transaction.js';
import { othersIfKnown, othersOf } from '../flight/in-flight.js';
import { filedElsewhere } from '../lookup/elsewhere.js';
import { resolveEntity, resolveId } from '../lookup/resolve-id.js';
import { authorOf } from '../project/author.js';
import { issueOfCheckout, issueOfRun, noteIfByAgent } from '../project/issue-of-run.js';
import type { Project } from '../project/project.js';
import { resolveFeedback } from '../threads/list-feedback.js';
import { feedbackRecords, type FeedbackRecord } from '../threads/records.js';
import { feedbackRows } from '../threads/threads.js';
import { codePlaceAt, inBody, quoteAt, type Place, type PlaceInCode } from './places.js';

export interface NewFeedback extends Place, Partial<Omit<PlaceInCode, 'file'>> {
  /** A file of the target issue's work. The line is then one of that file. */
  file?: string | undefined;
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

function messageFrom(text: string): string {
  const content = normalBody(text).trim();
  if (content) return content;
  throw new SudocodeError('invalid_value', 'The feedback is empty.', 'Say what you found, or what you would change.');
}

/** `target` has the body in which the place was counted. */
function newItem(
  id: string,
  now: string,
  from: string | null,
  target: Pick<Entity, 'id' | 'content'>,
  input: Omit<NewFeedback, 'target'> & { code?: JsonObject; sawIndent: boolean },
): Feedback {
  const replace = input.replace === undefined ? null : normalBody(input.replace);
  if (input.code && replace !== null)
    throw usageError('A replacement cannot be applied to code.', 'Say in the remark what to change.');
  const place = input.code ? { code: input.code } : quoteAt(target, input, replace !== null);
  if (replace !== null && !place)
    throw usageError('A replacement needs its place.', 'Give the line, the lines or a text.');
  const isIndented = (text: string | undefined) => /^\s/.test(text ?? '');
  const outdents =
    input.sawIndent && replace && !isIndented(replace) && isIndented(target.content.split('\n')[input.line! - 1]);
  return normalItem({
    id,
    from,
    target: target.id,
    type: readChoice(input.type ?? (replace === null ? 'comment' : 'suggestion'), 'a feedback type', FEEDBACK_TYPES),
    content: replace !== null && !input.content.trim() ? '' : messageFrom(input.content),
    agent: readName(input.agent ?? null),
    anchor: null,
    dismissed: false,
    created_at: now,
    updated_at: now,
    extra: { ...place, replace, outdents: outdents || null },
  });
}

type Stored = { id: string; holder: string };

/**
 * Stores an item with the issue that gives it, so that two agents commenting on one spec never write the same file.
 * `seen` is the body in which the line was counted, should that have changed since.
 */
export function giveFeedback(
  transaction: Transaction,
  id: string,
  input: NewFeedback & { code?: JsonObject },
  seen?: string,
): Stored {
  const { view, now } = transaction;
  const target = resolveEntity(view, input.target);
  const holder = input.issue ? resolveEntity(view, input.issue, 'issue') : target;
  const item = newItem(
    id,
    now,
    input.issue ? holder.id : null,
    { id: target.id, content: seen ?? target.content },
    { ...input, ...inBody(view, target, input), sawIndent: seen !== undefined },
  );
  transaction.put({ ...holder, feedback: [...holder.feedback, item] });
  return { id, holder: holder.id };
}

const writing = (
  project: Project,
  change: (transaction: Transaction) => Stored[],
  others: Others,
): Promise<FeedbackRecord[]> =>
  project.store.writeThen(change, (stored, view) => {
    const seeing = view.seeing(others);
    const rowsOf = ({ id, holder }: Stored) => feedbackRows(seeing, { id }).filter((row) => row.holder === holder);
    return stored.map((each) => feedbackRecords(seeing, rowsOf(each))[0]!);
  });

/** The issue that gives feedback when none is named: that of the run or, for a question, the one that its author is working on here. */
function givingIssue(
  project: Project,
  view: View,
  { target, type, file }: NewFeedback,
  agent: string,
): string | undefined {
  const ofRun = issueOfRun(project, view);
  if (ofRun || type?.toLowerCase() !== 'request' || file !== undefined) return ofRun?.id;
  const held = view
    .list({ kind: 'issue', status: ['in_progress', 'blocked'], assignee: agent, archived: false })
    .filter((issue) => view.standingOf(issue).since !== null && !view.standingOf(issue).place);
  const { id } = resolveId(view, target);
  return (held.length === 1 ? held[0] : held.find((issue) => issue.id === id))?.id;
}

export async function addFeedback(project: Project, input: NewFeedback, seen?: string): Promise<FeedbackRecord> {
  const agent = input.agent ?? authorOf(project);
  const { file } = input;
  if (file !== undefined && input.inFile) throw usageError('With --file, give the line with --line.');
  // Only a remark on code needs to know where a branch is.
  const others = await othersIfKnown({ ...project, here: project.here || file === undefined });
  const give = (transaction: Transaction) => {
    const view = transaction.view.seeing(others);
    const issue = input.issue || givingIssue(project, view, input, agent);
    const code =
      file !== undefined && codePlaceAt(project, view, resolveEntity(view, input.target), { ...input, file });
    return giveFeedback(
      transaction,
      randomUuid(project.random),
      { ...input, agent, issue, ...(code && { code }) },
      seen,
    );
  };
  const added = (await writing(project, (transaction) => [give(transaction)], others))[0]!;
  noteIfByAgent(project, added.id, added.content);
  return added;
}

const placeOf = ({ anchor, extra }: Feedback) => ({
  anchor,
  quote: extra.quote ?? null,
  at: extra.at ?? null,
  code: extra.code ?? null,
});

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

type Change = (row: FeedbackRow, transaction: Transaction, others: Others) => Feedback;

export const changeFeedback = async (project: Project, typed: string, change: Change) =>
  (await changeAll(project, [typed], change))[0]!;

/** Changes all of some threads, or none. `change` sees a whole thread, and only what it adds is stored: in the item if that is here, or else as an answer. */
async function changeAll(project: Project, ids: string[], change: Change) {
  const others = await othersOf(project);
  const store = (transaction: Transaction, typed: string): Stored => {
    const { view, now } = transaction;
    const row = resolveFeedback(view.seeing(others), typed);
    const next = normalItem(change(row, transaction, others));
    const added = repliesOf(next).slice(repliesOf(row.item).length);
    const changesState = !sameJson(stateFields(next), stateFields(row.item));
    const moves = !sameJson(placeOf(next), placeOf(row.item));
    // Read after the change, which may have saved this very entity.
    const holder = view.entity({ kind: row.kind, id: row.holder });
    const stored = holder?.feedback.find(({ id }) => id === next.id);
    // An issue's branch keeps what it says in its own file, so that two of them merge on a host.
    const own = moves ? undefined : issueOfCheckout(project, view);
    if (holder && stored && (own?.id ?? holder.id) === holder.id) {
      const replies = [...[stored.extra.replies ?? []].flat(), ...added.map((reply) => ({ ...reply }))];
      const start = changesState || moves ? next : stored;
      const item = normalItem({ ...start, extra: { ...start.extra, replies: replies.length ? replies : null } });
      transaction.put({ ...holder, feedback: holder.feedback.map((each) => (each === stored ? item : each)) });
    } else if (moves) {
      const message = `That feedback is ${row.where ? `on ${row.where}` : 'not in this checkout'}, and can be moved only there.`;
      throw new SudocodeError('elsewhere', message, 'You can reply to it, resolve it or dismiss it here.');
    } else if (added.length || changesState) {
      const keeper = own ? view.entity(own)! : keeperOfAnswer(view.seeing(others), next);
      const said = added[0] ?? { agent: authorOf(project), content: '', created_at: now };
      const answer = answerTo(row.item, randomUuid(project.random), said, changesState ? next : null);
      const from = keeper.id === next.target ? null : keeper.id;
      transaction.put({ ...keeper, feedback: [...keeper.feedback, { ...answer, from }] });
    }
    return { id: next.id, holder: row.holder };
  };
  return writing(project, (transaction) => [...new Set(ids)].map((typed) => store(transaction, typed)), others);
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
  return changeFeedback(project, typed, ({ item }, { view, now }) => {
    // An agent that comes back to its own question is asking again, and nobody looks at a closed one.
    const asksAgain = item.type === 'request' && item.from !== null && item.from === issueOfRun(project, view)?.id;
    return withReply(asksAgain ? inState(item, 'open', now) : item, content, agent, now);
  });
}

export const markResolved = async (project: Project, typed: string, comment?: string) =>
  (await markAllResolved(project, [typed], comment))[0]!;

export function markAllResolved(project: Project, ids: string[], comment?: string): Promise<FeedbackRecord[]> {
  const agent = comment?.trim() && authorOf(project);
  return changeAll(project, ids, ({ item }, { now }) =>
    inState(agent ? withReply(item, comment!, agent, now) : item, 'resolved', now),
  );
}

export const dismissFeedback = async (project: Project, typed: string, comment?: string) =>
  (await dismissAll(project, [typed], comment))[0]!;

export function dismissAll(project: Project, ids: string[], comment?: string): Promise<FeedbackRecord[]> {
  return changeAll(project, ids, ({ item }, { now }) => {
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
  place: Place & { target?: string },
  seen?: string,
): Promise<FeedbackRecord> {
  return changeFeedback(project, typed, ({ item }, { view, now }, others) => {
    const target = resolveEntity(view, item.target);
    const { id, content } = target;
    if (place.target && resolveId(view, place.target).id !== id)
      throw usageError(`That feedback is on ${id}, and cannot move to another document.`, `Give a line of ${id}.`);
    const onCode = item.extra.code ? codeRemarkOf(item) : null;
    const code = onCode && codePlaceAt(project, view.seeing(others), target, { ...place, file: onCode.file });
    if (code) return { ...item, updated_at: now, extra: { ...item.extra, code } };
    const moved = quoteAt({ id, content: seen ?? content }, inBody(view, target, place), replacementOf(item) !== null);
    if (!moved) throw usageError('Say where it belongs.', 'Give --line or --text.');
    return { ...item, anchor: null, updated_at: now, extra: { ...item.extra, last: null, ...moved } };
  });
}
