import { groupBy } from '../../model/collections.js';
import { unlessRefused } from '../../model/errors.js';
import { compareText } from '../../model/json.js';
import { isOver, RULES, type Kind } from '../../model/kinds.js';
import { placeWords } from '../../model/standing.js';
import { readName, readPriority } from '../../model/values.js';
import { someOf } from '../../model/wording.js';
import { blockerEdges, edgesOf, findCycles, reachable } from '../../planning/dependencies.js';
import { deferralWords, readinessOf, type Readiness } from '../../planning/readiness.js';
import type { Summary } from '../../store/cache/rows.js';
import type { View } from '../../store/cache/view.js';
import type { Project } from '../project/project.js';
import { setting } from '../project/settings.js';
import { openQuestionsOf } from './crossing-threads.js';
import { byAge, scopesIn } from './family.js';
import { resolveId } from './resolve-id.js';

export interface ReadyFilter {
  kind?: Kind | undefined;
  /** A type of issue or spec, such as `bug`. */
  type?: string | undefined;
  tags?: string[] | undefined;
  assignee?: string | undefined;
  unassigned?: boolean | undefined;
  priority?: number | string | undefined;
  /** Only what lies under this issue, or is the work of this spec. */
  parent?: string | undefined;
  spec?: string | undefined;
}

export interface ReadyItem extends Summary {
  /** How many unfinished things wait for it, directly or not. */
  unblocks: number;
  /** It has unfinished children, which are the work. */
  container: boolean;
  /** Blockers that do not exist, and so do not hold it up. */
  missing_blockers: string[];
  /** The specs that it implements, and that nobody has approved. */
  draft_specs: string[];
  /** The ids of the questions that it has asked, and that nobody has answered. */
  open_questions: string[];
}

/** Under `require.approved`, an issue also waits for the approval of a spec that it implements. */
export function readinessIn(view: View, project: Project): Readiness {
  const needsApproval = unlessRefused(() => setting(project, 'require.approved')) === true;
  return readinessOf(
    view.unfinished(),
    [...view.waits(), ...(needsApproval ? view.waitsForApproval() : [])],
    project.now(),
  );
}

/** Words such as "waits for i-1 (open)" for what keeps an issue from starting; null when nothing does. */
export function obstacleWords(view: View, readiness: Readiness, id: string): string | null {
  const { waits, deferral } = readiness.obstaclesOf(id);
  if (!waits.length) return deferral && `is ${deferralWords(deferral)}`;
  const named = ({ blocker, through }: (typeof waits)[number]) => {
    const found = view.find(blocker)!;
    const there = view.standingOf(found).place;
    return `${blocker} (${there ? placeWords(there) : found.status})${through ? ` through ${through}` : ''}`;
  };
  return `waits for ${someOf(waits.map(named))}`;
}

const LIVE_SPEC_STATUSES = RULES.spec.statuses.filter((status) => !isOver({ kind: 'spec', status, archived: false }));

export function candidates(
  view: View,
  { kind, type, tags, assignee, unassigned, priority, parent, spec }: ReadyFilter,
) {
  const filter = {
    ...{ archived: false, type, tags },
    assignee: assignee && (readName(assignee) ?? undefined),
    priority: priority === undefined ? undefined : readPriority(priority),
  };
  const tops = [parent && resolveId(view, parent), spec && resolveId(view, spec, 'spec')].flatMap((top) => top || []);
  const scopes = tops.map((top) => new Set(scopesIn(view)(top.id).flatMap(({ id }) => (id === top.id ? [] : id))));
  return [
    kind === 'spec' ? [] : view.list({ ...filter, kind: 'issue', status: 'open', unfinished: true }),
    kind === 'issue' ? [] : view.list({ ...filter, kind: 'spec', status: LIVE_SPEC_STATUSES }),
  ].map((items) => items.filter((item) => !(unassigned && item.assignee) && scopes.every((ids) => ids.has(item.id))));
}

/** Issues, then specs; each with containers last, then by priority, by how much it unblocks, and by age. */
export function readyIn(view: View, readiness: Readiness, filter: ReadyFilter = {}): ReadyItem[] {
  const edges = edgesOf(
    readiness.waits,
    (wait) => wait.blocker,
    (wait) => wait.waiter,
  );
  // An approved spec holds nothing up, so readiness does not know it, but it can still wait.
  const isFree = ({ id, status }: Summary) =>
    status === 'approved' ? !view.blockersOf(id).some(readiness.isUnfinished) : readiness.isFree(id);
  const drafts = groupBy(view.waitsForApproval(), ({ waiter }) => waiter);
  return candidates(view, filter).flatMap((all) => {
    const items = all.filter((item) => isFree(item) && !view.standingOf(item).place);
    const missing = groupBy(
      items.length ? view.waitsForNothing(items.map(({ id }) => id)) : [],
      ({ waiter }) => waiter,
    );
    const questions =
      items[0]?.kind === 'issue'
        ? openQuestionsOf(
            view,
            items.map(({ id }) => id),
          )
        : null;
    return items
      .map((item) =>
        Object.assign(item, {
          unblocks: edges.has(item.id) ? reachable(edges, [item.id]).size - 1 : 0,
          container: readiness.obstaclesOf(item.id).openChildren.length > 0,
          draft_specs: drafts.get(item.id)?.map(({ blocker }) => blocker) ?? [],
          open_questions: questions?.get(item.id)?.map(({ id }) => id) ?? [],
          missing_blockers: missing.get(item.id)?.map(({ blocker }) => blocker) ?? [],
        }),
      )
      .sort((a, b) => +a.container - +b.container || a.priority - b.priority || b.unblocks - a.unblocks || byAge(a, b));
  });
}

/** What a record of `ready` has beyond the entity, and only where there is something to say. */
export const readyMarks = ({ container, missing_blockers, draft_specs, open_questions }: ReadyItem) => ({
  ...(open_questions.length > 0 && { open_questions }),
  ...(draft_specs.length > 0 && { draft_specs }),
  ...(container && { container }),
  ...(missing_blockers.length > 0 && { missing_blockers }),
});

interface BlockedItem extends Summary {
  /** Empty when only its status, here or elsewhere, says `blocked`. `through` is the ancestor that it has the blocker from. */
  blockers: (Summary & { through?: string | undefined })[];
}

export function blockedIn(view: View, readiness: Readiness, filter: Pick<ReadyFilter, 'kind' | 'type'> = {}) {
  const unfinished = new Map(view.list({ unfinished: true }).map((item) => [item.id, item]));
  const items = [...unfinished.values()]
    .filter(({ kind, type }) => (filter.kind ?? kind) === kind && (filter.type ?? type) === type)
    .flatMap((item): BlockedItem | [] => {
      const { waits } = readiness.obstaclesOf(item.id);
      const blockers = waits.map(({ blocker, through }) => ({ ...unfinished.get(blocker)!, through }));
      return blockers.length || view.standingOf(item).state === 'blocked' ? { ...item, blockers } : [];
    })
    .sort((a, b) => compareText(a.kind, b.kind) || a.priority - b.priority || byAge(a, b));
  return { items, cycles: findCycles(blockerEdges(readiness.waits)) };
}
