import type { Entity, Feedback } from './entity.js';
import type { Reply } from './feedback.js';
import { compareText } from './json.js';
import type { Kind } from './kinds.js';
import { agoText } from './wording.js';

// Work in flight: what other worktrees and branches have changed, and this checkout has not received. See docs/teams.md.

/** One change to the entity `id`. Its `key` is the same wherever, and by whatever route, the change is held. */
export type Fact = { kind: Kind; id: string; key: string } & (
  | { type: 'status'; status: string; assignee: string | null }
  | { type: 'issue'; issue: Entity }
  | { type: 'note'; text: string }
  | { type: 'wording'; label: string; before: string; after: string }
  | { type: 'feedback'; item: Feedback }
  | { type: 'reply'; thread: string; reply: Reply }
  | { type: 'closing'; thread: string; item: Feedback }
);

/** A worktree or a branch. */
export interface Source {
  /** A name such as `origin/feat`. */
  where: string;
  /** When it last changed. */
  at: string;
  isWorktree: boolean;
}

export type InFlight<Type extends Fact['type'] = Fact['type']> = Extract<Fact, { type: Type }> & Source;

/** How an issue stands in another place. */
export type Elsewhere = { where: string; status: string; assignee: string | null; at: string };

export const ofType = <Type extends Fact['type']>(flight: InFlight[], type: Type) =>
  flight.filter((fact): fact is InFlight<Type> => fact.type === type);

/** sudocode 0.2 numbered feedback per clone, so an id alone does not name a thread. */
export const threadKey = ({ from, target, id }: Pick<Feedback, 'from' | 'target' | 'id'>) => `${from ?? target} ${id}`;

/** The statuses that say something about an issue as it is here. One that is over here is past being taken. */
export function elsewhereOf(
  issue: { status: string | null; assignee: string | null; archived: boolean },
  statuses: InFlight<'status'>[],
): Elsewhere[] {
  if (issue.archived || issue.status === 'closed') return [];
  return statuses
    .filter(({ status, assignee }) => status !== issue.status || assignee !== issue.assignee)
    .map(({ where, status, assignee, at }) => ({ where, status, assignee, at }))
    .sort((a, b) => compareText(b.at, a.at));
}

/** Words such as "in_progress on origin/feat (ana, 2h ago)". */
export const elsewhereWords = ({ where, status, assignee, at }: Elsewhere, now: Date) =>
  `${status} on ${where} (${assignee ? `${assignee}, ` : ''}${agoText(at, now)})`;
