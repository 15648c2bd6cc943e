import type { Entity, Feedback } from '../model/entity.js';
import { normalItem, repliesOf, stateFields } from '../model/feedback.js';
import { threadKey, type Fact } from '../model/flight.js';
import { sha1 } from '../model/ids.js';
import { canonical, sameJson, type Json } from '../model/json.js';
import { certainTime, keepsClaim, startOf } from '../model/standing.js';
import { readText } from '../model/values.js';
import { fingerprint, wordsOf } from './fingerprint.js';
import { additionsTo, copiesIn } from './notes.js';
import { rewordedBetween } from './requirements/pairing.js';

// What a change to an entity means to other checkouts.

/** An entity in two commits, or in a commit and a checkout. */
export interface Revision {
  before: Entity | null;
  after: Entity;
}

const TAKEN = ['in_progress', 'blocked', 'needs_review', 'closed'];

const hashOf = (value: Json) => sha1(canonical(value)).slice(0, 12);

/** A time that a hand edit has merely left in the file is not that of the new status. */
const newClosingTime = ({ before, after }: Revision) =>
  after.closed_at === before?.closed_at ? null : certainTime(after.closed_at);

const becomesClosed = (change: Revision) =>
  change.after.status === 'closed' && (change.before?.status !== 'closed' || newClosingTime(change) !== null);

export const closingKey = (id: string, at: string | null) => `closed ${id}${at ? ` ${at}` : ''}`;

function statusFacts(change: Revision): Fact[] {
  const { before, after } = change;
  const { kind, id, status, assignee } = after;
  const isArchived = after.archived && before?.archived === false && status !== 'closed';
  if (!status || !(isArchived || TAKEN.includes(status))) return [];
  const isSameStart = startOf(after) === (before && startOf(before));
  const started_at = isSameStart && !keepsClaim(before?.status ?? null) ? null : startOf(after);
  const handedIn = { conclusion: after.close_reason, met: readText(after.extra.met) };
  const fact = { kind, id, type: 'status', status, assignee, started_at, handedIn } as const;
  if (isArchived)
    return [
      {
        ...fact,
        status: 'archived',
        key: `archived ${id} ${after.archived_at}`,
        since: certainTime(after.archived_at),
      },
    ];
  if (status === 'closed') {
    const since = newClosingTime(change);
    return becomesClosed(change) ? [{ ...fact, key: closingKey(id, since), since }] : [];
  }
  if (before?.status === status && before.assignee === assignee && isSameStart) return [];
  return [
    { ...fact, key: `${status} ${id} ${assignee ?? ''}${started_at ? ` ${started_at}` : ''}`, since: started_at },
  ];
}

const noteKey = (id: string, text: string) => `note ${id} ${hashOf(text)}`;

function noteFacts({ before, after }: Revision): Fact[] {
  if (!before || before.content === after.content) return [];
  const { kind, id } = after;
  const { notes } = additionsTo(before.content, after.content);
  return notes.map((text, i) => {
    const earlier = notes.slice(0, i).filter((each) => each === text).length;
    const key = `${noteKey(id, text)}${earlier ? ` ${earlier}` : ''}`;
    return { kind, id, key, type: 'note', text, copies: copiesIn(before.content, text) + earlier + 1 };
  });
}

function issueFacts(change: Revision): Fact[] {
  const { before, after } = change;
  const { kind, id } = after;

  return [
    ...(before ? [] : [{ kind, id, key: `issue ${id}`, type: 'issue', issue: after } as const]),
    ...statusFacts(change),
    ...noteFacts(change),
  ];
}

function wordingFacts({ before, after }: Revision): Fact[] {
  if (!before || before.content === after.content) return [];
  const { kind, id } = after;
  return rewordedBetween(before, after).map((rewording) => ({
    kind,
    id,
    key: `wording ${id} ${rewording.label} ${fingerprint(wordsOf(rewording.after))}`,
    type: 'wording',
    ...rewording,
  }));
}

/** Whether someone closed or reopened it. If an answer had closed it, only its time shows a reopening. */
function isMarkedAnew(item: Feedback, old: Feedback | undefined): boolean {
  if (!old) return item.dismissed;
  const wordsAndPlace = ({ content, anchor, extra }: Feedback) => [content, anchor, extra.quote, extra.at, extra.code];
  if (!sameJson(stateFields(item), stateFields(old))) return true;
  return item.updated_at !== old.updated_at && sameJson(wordsAndPlace(item), wordsAndPlace(old));
}

function feedbackFacts({ before, after }: Revision): Fact[] {
  const { kind, id } = after;
  const earlier = new Map(before?.feedback.map((item) => [item.id, item]));
  return after.feedback.flatMap((item) => {
    const old = earlier.get(item.id);
    const thread = threadKey(item);
    const known = new Set(old && repliesOf(old).map((reply) => canonical({ ...reply })));
    const facts = repliesOf(item)
      .map((reply) => ({ ...reply }))
      .filter((reply) => !known.has(canonical(reply)))
      .map((reply): Fact => ({ kind, id, key: `reply ${thread} ${hashOf(reply)}`, type: 'reply', thread, reply }));
    const bare = { ...item, extra: { ...item.extra, replies: null } };
    if (!old) facts.unshift({ kind, id, key: `feedback ${thread}`, type: 'feedback', item: normalItem(bare) });
    if (isMarkedAnew(item, old))
      facts.push({
        kind,
        id,
        key: `closing ${thread} ${item.dismissed} ${item.updated_at}`,
        type: 'closing',
        thread,
        item: bare,
      });
    return facts;
  });
}

/** What a change does that another checkout should know of. */
export const factsOf = (change: Revision): Fact[] => [
  ...(change.after.kind === 'issue' ? issueFacts(change) : wordingFacts(change)),
  ...feedbackFacts(change),
];

/** The keys of the facts that have arrived once our own history has made this change. */
export function keysOf(change: Revision): string[] {
  const { before, after } = change;
  // A merge may put a note in the place of another paragraph.
  const isEdited = after.kind === 'issue' && before && before.content !== after.content;
  const reworded = isEdited ? additionsTo(before.content, after.content).reworded : [];
  return [...factsOf(change).map(({ key }) => key), ...reworded.map((text) => noteKey(after.id, text))];
}

/** A closing or a release. It ends the claims that began before it, and no later one. */
export interface Ending {
  id: string;
  /** The latest start that it ends, as far as the file tells. */
  until: string | null;
  /** Which claims it also ends if they began before its commit: any, or those that have no start of their own. */
  byCommit: 'any' | 'undated' | null;
}

const latestOf = (...times: (string | null)[]) =>
  times
    .filter((time) => time !== null)
    .sort()
    .at(-1) ?? null;

export function endingOf(before: Entity | null, after: Entity | null): Ending | null {
  const { kind, id } = (after ?? before)!;
  if (kind !== 'issue') return null;
  if (!after) return { id, until: null, byCommit: 'any' };
  if (becomesClosed({ before, after })) {
    const closed = newClosingTime({ before, after });
    return { id, until: latestOf(closed, startOf(after)), byCommit: closed ? null : 'any' };
  }
  if (after.status !== 'open' || !before) return null;
  // A release ends the claim that its file had, and not one that took the issue over meanwhile.
  const hadStart = before.status === 'open' ? null : startOf(before);
  const leftStart = startOf(after) === startOf(before) ? null : startOf(after);
  const until = latestOf(hadStart, leftStart);
  if (until) return { id, until, byCommit: null };
  return before.status === 'in_progress' ? { id, until: null, byCommit: 'undated' } : null;
}

/** `committedAt` is in whole seconds, so it is taken for the end of its second. */
export function ends(
  { until, byCommit }: Ending,
  claim: { since: string; isDated: boolean },
  committedAt: () => string,
) {
  if (until !== null && claim.since <= until) return true;
  if (byCommit === null || (byCommit === 'undated' && claim.isDated)) return false;
  return Date.parse(claim.since) < Date.parse(committedAt()) + 1000;
}
