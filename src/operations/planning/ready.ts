import { groupBy } from '../../model/collections.js';
import { compareText } from '../../model/json.js';
import type { Kind } from '../../model/kinds.js';
import { readName } from '../../model/values.js';
import { blockerEdges, edgesOf, findCycles, reachable } from '../../planning/dependencies.js';
import { liveClaims, type Claim } from '../../store/local/claims.js';
import type { Summary, View, Wait } from '../../store/cache/view.js';
import type { Project } from '../project.js';

export interface ReadyFilter {
  kind?: Kind | undefined;
  tags?: string[] | undefined;
  assignee?: string | undefined;
}

export interface ReadyItem extends Summary {
  /** How many unfinished things wait for it, directly or not. */
  unblocks: number;
}

export const byAge = (a: Summary, b: Summary) =>
  compareText(a.created_at ?? '', b.created_at ?? '') || compareText(a.id, b.id);

/** Waits that hold: both ends exist and are unfinished. */
export function liveWaits(view: View, waits = view.waits()): Wait[] {
  const unfinished = new Set(view.unfinishedIds());
  return waits.filter(({ waiter }) => unfinished.has(waiter));
}

/** Issues, then specs; each by priority, then how much it unblocks, then age. */
export function readyIn(
  view: View,
  claims: Map<string, Claim>,
  { kind, tags, assignee }: ReadyFilter = {},
): ReadyItem[] {
  const waits = view.waits();
  const waiting = new Set(waits.map(({ waiter }) => waiter));
  const edges = edgesOf(
    liveWaits(view, waits),
    (wait) => wait.blocker,
    (wait) => wait.waiter,
  );
  const filter = { archived: false, tags, assignee: assignee && (readName(assignee) ?? undefined) };
  const issues = kind === 'spec' ? [] : view.list({ ...filter, kind: 'issue', status: 'open', unfinished: true });
  const specs = kind === 'issue' ? [] : view.list({ ...filter, kind: 'spec', status: ['draft', 'review', 'approved'] });
  return [issues, specs].flatMap((items) =>
    items
      // This checkout's own claims show in the status; only those of other worktrees need hiding.
      .filter(({ id }) => !waiting.has(id) && (claims.get(id)?.here ?? true))
      .map((item) => Object.assign(item, { unblocks: edges.has(item.id) ? reachable(edges, [item.id]).size - 1 : 0 }))
      .sort((a, b) => a.priority - b.priority || b.unblocks - a.unblocks || byAge(a, b)),
  );
}

/** `present` runs on the same state that the answer came from. */
export function ready<T>(
  project: Project,
  filter: ReadyFilter,
  present: (items: ReadyItem[], view: View) => T,
): Promise<T> {
  return project.store.read((view) => present(readyIn(view, liveClaims(project.repo), filter), view));
}

export interface BlockedItem extends Summary {
  /** Empty when only its stored status says `blocked`. */
  blockers: Summary[];
}

export function blockedIn(view: View): { items: BlockedItem[]; cycles: string[][] } {
  const waits = liveWaits(view);
  const byWaiter = groupBy(waits, (wait) => wait.waiter);
  const unfinished = new Map(view.list({ unfinished: true }).map((item) => [item.id, item]));
  const items = [...unfinished.values()]
    .filter((item) => byWaiter.has(item.id) || item.status === 'blocked')
    .map((item) => ({
      ...item,
      blockers: (byWaiter.get(item.id) ?? []).map(({ blocker }) => unfinished.get(blocker)!),
    }))
    .sort((a, b) => compareText(a.kind, b.kind) || a.priority - b.priority || byAge(a, b));
  return {
    items,
    cycles: findCycles(blockerEdges(waits)),
  };
}

export function blocked<T>(
  project: Project,
  present: (result: ReturnType<typeof blockedIn>, view: View) => T,
): Promise<T> {
  return project.store.read((view) => present(blockedIn(view), view));
}
