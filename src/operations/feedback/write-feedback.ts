import { createAnchor } from '../../anchors/create-anchor.js';
import { FEEDBACK_TYPES, normalBody, type Entity, type Feedback } from '../../model/entity.js';
import { SudocodeError, usageError } from '../../model/errors.js';
import { randomUuid } from '../../model/ids.js';
import type { JsonObject } from '../../model/json.js';
import { readChoice, readName, readText } from '../../model/values.js';
import type { Transaction } from '../../store/transaction.js';
import { feedbackRecords, resolveFeedback, type FeedbackRecord } from './list-feedback.js';
import { findLine } from '../entities/find-line.js';
import type { Project } from '../project.js';
import { authorOf } from '../workspace/author.js';
import { resolveEntity } from '../entities/resolve-id.js';

/** A line of the body, counted from 1, or text that is on exactly one line. */
interface Place {
  line?: number | undefined;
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
}

/** `seen` is the body in which the line was counted, should that have changed since. */
function anchorAt({ id, content }: Entity, place: Place, now: string, seen = content): JsonObject | null {
  if (place.line === undefined && place.text === undefined) return null;
  if (place.line !== undefined && place.text !== undefined) throw usageError('Give a line or a text, not both.');
  return { ...createAnchor(seen, findLine({ id, content: seen }, place)), last_verified_at: now };
}

/** Stores an item with the issue that gives it, so that two agents commenting on one spec never write the same file. */
export function giveFeedback(
  transaction: Transaction,
  id: string,
  input: NewFeedback,
  seen?: string,
): { id: string; holder: string } {
  const { view, now } = transaction;
  const target = resolveEntity(view, input.target);
  const holder = input.issue ? resolveEntity(view, input.issue, 'issue') : target;
  const content = normalBody(input.content).trim();
  if (!content)
    throw new SudocodeError('invalid_value', 'The feedback is empty.', 'Say what you found, or what you would change.');
  const item: Feedback = {
    id,
    from: holder.id === target.id ? null : holder.id,
    target: target.id,
    type: readChoice(input.type ?? 'comment', 'a feedback type', FEEDBACK_TYPES),
    content,
    agent: readName(input.agent ?? null),
    anchor: anchorAt(target, input, now, seen),
    dismissed: false,
    created_at: now,
    updated_at: now,
    extra: {},
  };
  transaction.save({ ...holder, feedback: [...holder.feedback, item] });
  return { id, holder: holder.id };
}

function writing(
  project: Project,
  change: (transaction: Transaction) => { id: string; holder: string },
): Promise<FeedbackRecord> {
  return project.store.writeThen(
    change,
    ({ id, holder }, view) =>
      feedbackRecords(
        view,
        view.feedback({ id }).filter((row) => row.holder === holder),
      )[0]!,
  );
}

export function addFeedback(project: Project, input: NewFeedback, seen?: string): Promise<FeedbackRecord> {
  const agent = input.agent ?? authorOf(project);
  return writing(project, (transaction) =>
    giveFeedback(transaction, randomUuid(project.random), { ...input, agent }, seen),
  );
}

function changeFeedback(
  project: Project,
  typed: string,
  change: (item: Feedback, transaction: Transaction) => Partial<Feedback>,
) {
  return writing(project, (transaction) => {
    const { item, holder, kind } = resolveFeedback(transaction.view, typed);
    const entity = transaction.view.entity({ kind, id: holder })!;
    const next = { ...item, ...change(item, transaction) };
    if (JSON.stringify(next) !== JSON.stringify(item)) {
      transaction.save({
        ...entity,
        feedback: entity.feedback.map((each) =>
          each.id === item.id ? { ...next, updated_at: transaction.now } : each,
        ),
      });
    }
    return { id: item.id, holder };
  });
}

export function dismissFeedback(project: Project, typed: string, comment?: string): Promise<FeedbackRecord> {
  return changeFeedback(project, typed, ({ extra }) => {
    const comments = [...new Set([readText(extra.dismiss_comment), readText(comment)])].filter(Boolean);
    return {
      dismissed: true,
      extra: { ...extra, ...(comments.length > 0 && { dismiss_comment: comments.join('\n\n') }) },
    };
  });
}

export const reopenFeedback = (project: Project, typed: string) =>
  changeFeedback(project, typed, () => ({ dismissed: false }));

export function relocateFeedback(
  project: Project,
  typed: string,
  place: Place,
  seen?: string,
): Promise<FeedbackRecord> {
  return changeFeedback(project, typed, (item, { view, now }) => {
    const anchor = anchorAt(resolveEntity(view, item.target), place, now, seen);
    if (!anchor) throw usageError('Say where it belongs.', 'Give --line or --text.');
    return { anchor: { ...anchor, original_location: item.anchor?.original_location ?? anchor.original_location! } };
  });
}
