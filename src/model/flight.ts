import type { Entity, Feedback } from './entity.js';
import type { Reply } from './feedback.js';
import type { Kind } from './kinds.js';
import type { HandedIn, Holds } from './standing.js';

// Work in flight: what other worktrees and branches have changed, and this checkout has not received. See docs/teams.md.

/** One change to the entity `id`. Its `key` is the same wherever, and by whatever route, the change is held. */
export type Fact = { kind: Kind; id: string; key: string } & (
  | {
      type: 'status';
      status: string;
      assignee: string | null;
      started_at: string | null;
      /** When the work began or, if it is closed, ended. Null until a status that was typed by hand has its commit's time. */
      since: string | null;
      handedIn: HandedIn;
      /** It is closed, archived or deleted on a trunk, so the work is not waiting for a merge, and cannot have been abandoned. */
      hasLanded?: true;
      /** The issue's own branch on a remote, if that has this closing. */
      pushed?: string;
    }
  | { type: 'issue'; issue: Entity }
  /** `copies` is how often the body has that text by its end, since a note may repeat what is there. */
  | { type: 'note'; text: string; copies: number }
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

export const ofType = <Type extends Fact['type']>(flight: InFlight[], type: Type) =>
  flight.filter((fact): fact is InFlight<Type> => fact.type === type);

/** sudocode 0.2 numbered feedback per clone, so an id alone does not name a thread. */
export const threadKey = ({ from, target, id }: Pick<Feedback, 'from' | 'target' | 'id'>) => `${from ?? target} ${id}`;

/** All that a checkout knows of other places. */
export interface Others {
  flight: InFlight[];
  /** By issue. It is asked after a command has caught up with the files, since a hand edit may end a claim. */
  holds: () => Map<string, Holds>;
  /** A file of the work on an issue, wherever that is. Undefined when nobody has looked. */
  fileOfWork?: (id: string, holds: Holds, path: string) => string | null;
  /** The one file in an issue's worktree that has a text, if there is just one. */
  onlyFileWith?: (id: string, holds: Holds, text: string) => string | null;
}

export const NO_OTHERS: Others = { flight: [], holds: () => new Map() };
