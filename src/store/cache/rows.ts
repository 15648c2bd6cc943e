import type { Placed } from '../../anchors/place-feedback.js';
import type { ClosedAs } from '../../model/closing.js';
import type { Feedback } from '../../model/entity.js';
import type { Kind } from '../../model/kinds.js';
import type { LinkType } from '../../model/links.js';
import type { Elsewhere } from '../../model/standing.js';

/** An entity without its body. */
export interface Summary {
  id: string;
  kind: Kind;
  uuid: string;
  title: string;
  status: string | null;
  priority: number;
  type: string | null;
  assignee: string | null;
  parent: string | null;
  tags: string[];
  archived: boolean;
  created_at: string | null;
  updated_at: string | null;
  closed_at: string | null;
  closed_as: ClosedAs | null;
  /** As stored: it may have passed. */
  defer_until: string | null;
  /** As stored. `View.standingOf` says whether anyone has it. */
  started_at: string | null;
  /** Its markdown file, relative to the workspace folder. Null while that waits to be written. */
  path: string | null;
  /** How many lines of the file come before the body. */
  body_offset: number;
  /** From its standing, where the view sees other places and one of them says something else. */
  elsewhere?: Elsewhere[];
  /** Set along with `elsewhere`. Read it with `holderOf`. */
  holder?: string | null;
}

export type Outline = Pick<Summary, 'id' | 'kind' | 'status' | 'parent' | 'archived' | 'closed_as'>;

export interface LinkRow {
  source: string;
  type: LinkType;
  target: string;
  mention: number;
}

export interface FeedbackRow {
  item: Feedback;
  /** The entity whose file holds it. */
  holder: string;
  kind: Kind;
  /** Null when it is about the whole document. */
  placed: Placed | null;
  /** The place that has it, while this checkout does not. */
  where?: string;
}

export interface Filter {
  kind?: Kind | undefined;
  status?: string | string[] | undefined;
  priority?: number | undefined;
  type?: string | undefined;
  assignee?: string | undefined;
  parent?: string | undefined;
  archived?: boolean | undefined;
  unfinished?: boolean | undefined;
  /** It must have all of them. */
  tags?: string[] | undefined;
}

export interface FeedbackQuery {
  /** One id, or any of several. */
  id?: string | string[] | undefined;
  source?: string | string[] | undefined;
  type?: string | undefined;
  target?: string | undefined;
  dismissed?: boolean | undefined;
  /** Whether it has `in_reply_to`. */
  answers?: boolean | undefined;
}
