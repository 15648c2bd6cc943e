import { addTo, groupBy } from '../model/collections.js';
import { isDeferred } from '../model/deferral.js';
import type { Kind } from '../model/kinds.js';
import { blockerEdges, stronglyConnected } from './dependencies.js';

export interface Unfinished {
  id: string;
  kind: Kind;
  parent: string | null;
  defer_until: string | null;
}

export interface Wait {
  waiter: string;
  blocker: string;
  /** The ancestor whose blocker it is, when the wait is inherited. */
  through?: string;
}

/** Why something cannot start, apart from its own status and a claim. */
interface Obstacles {
  waits: Wait[];
  /** `through` is the ancestor that is deferred, when the issue itself is not. */
  deferral: { until: string; through?: string } | null;
  /** It is finished through these, so it may start but is no work in itself. */
  openChildren: string[];
}

export interface Readiness {
  obstaclesOf(id: string): Obstacles;
  /** Whether it neither waits nor is deferred. */
  isFree(id: string): boolean;
  isUnfinished(id: string): boolean;
  /** Every wait that holds, the inherited ones too. */
  waits: Wait[];
}

/** Inherited waits that would close a loop are dropped. A parent counts as waiting for its children. */
function withoutDeadlocks(own: Wait[], inherited: Wait[], children: Map<string, string[]>): Wait[] {
  if (!inherited.length) return own;
  const edges = blockerEdges([...own, ...inherited]);
  for (const [parent, ids] of children) for (const id of ids) addTo(edges, parent, id);
  const groupOf = new Map(stronglyConnected(edges).flatMap((ids, index) => ids.map((id) => [id, index])));
  return [...own, ...inherited.filter(({ waiter, blocker }) => groupOf.get(waiter) !== groupOf.get(blocker))];
}

/** The one rule for what holds work up. Whatever is not in `unfinished` holds nothing up. */
export function readinessOf(unfinished: Unfinished[], stored: Wait[], now: Date): Readiness {
  const ids = new Set(unfinished.map(({ id }) => id));
  const issues = new Map(unfinished.filter(({ kind }) => kind === 'issue').map((issue) => [issue.id, issue]));
  const own = stored.filter(({ waiter, blocker }) => ids.has(waiter) && ids.has(blocker));
  const children = new Map<string, string[]>();
  for (const { id, parent } of issues.values()) if (parent && issues.has(parent)) addTo(children, parent, id);
  const descendantsOf = (id: string) => {
    const found = new Set(children.get(id));
    for (const each of found) for (const child of children.get(each) ?? []) found.add(child);
    return found;
  };

  const known = new Set(own.map(({ waiter, blocker }) => `${waiter}\n${blocker}`));
  const inherited: Wait[] = [];
  for (const [through, waits] of groupBy(
    own.filter(({ waiter }) => children.has(waiter)),
    ({ waiter }) => waiter,
  )) {
    const inside = descendantsOf(through);
    for (const { blocker } of waits.filter((wait) => !inside.has(wait.blocker)))
      for (const waiter of inside)
        if (known.size < known.add(`${waiter}\n${blocker}`).size) inherited.push({ waiter, blocker, through });
  }
  const waits = withoutDeadlocks(own, inherited, children);
  const waitsOf = groupBy(waits, ({ waiter }) => waiter);

  const deferrals = new Map<string, NonNullable<Obstacles['deferral']>>();
  for (const { id, defer_until } of issues.values())
    if (isDeferred(defer_until, now)) deferrals.set(id, { until: defer_until! });
  for (const [id, { until, through = id }] of deferrals)
    for (const child of children.get(id) ?? []) if (!deferrals.has(child)) deferrals.set(child, { until, through });

  return {
    waits,
    isUnfinished: (id) => ids.has(id),
    isFree: (id) => !waitsOf.has(id) && !deferrals.has(id),
    obstaclesOf: (id) => ({
      waits: waitsOf.get(id) ?? [],
      deferral: deferrals.get(id) ?? null,
      openChildren: children.get(id) ?? [],
    }),
  };
}

export const deferralWords = ({ until, through }: NonNullable<Obstacles['deferral']>) =>
  `deferred${until === 'someday' ? '' : ` until ${until}`}${through ? ` through ${through}` : ''}`;
