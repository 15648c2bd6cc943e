import { once } from '../../model/collections.js';
import { timeBefore } from '../../model/deferral.js';
import { compareText } from '../../model/json.js';
import { isOver, type Kind } from '../../model/kinds.js';
import { impliedByStatus, invalid, readChoice, readName, readPriority, readStatus } from '../../model/values.js';
import { searchTerms } from '../../planning/search-terms.js';
import { idsWithText } from '../../store/cache/find-text.js';
import type { Summary, View } from '../../store/cache/view.js';
import { readWithFlight } from '../flight/in-flight.js';
import { byAge, workOf } from '../lookup/family.js';
import { blockedIn, readinessIn, readyIn } from '../lookup/readiness.js';
import { resolveId } from '../lookup/resolve-id.js';
import type { Project } from '../project/project.js';

export interface ListFilter {
  /** One status or several with commas, or `all`. Issues also take `deferred`, `wont_do` and `duplicate`. */
  status?: string | undefined;
  priority?: number | string | undefined;
  type?: string | undefined;
  assignee?: string | undefined;
  parent?: string | undefined;
  /** It must have all of them. */
  tags?: string[] | undefined;
  /** Only the work of this spec. */
  spec?: string | undefined;
  /** Changed since, or unfinished and not changed since, a date or a span such as `90d`. */
  since?: string | undefined;
  stale?: string | undefined;
  /** `priority`, `created`, `updated`, `oldest` or `title`. */
  sort?: string | undefined;
  /** Words in the title or the body, found as `search` finds them. */
  grep?: string | undefined;
  /** Archived entities are left out unless this is true. */
  archived?: boolean | undefined;
  ready?: boolean | undefined;
  blocked?: boolean | undefined;
}

const lastChange = ({ updated_at, created_at }: Summary) => updated_at ?? created_at ?? '';

const ORDERS = {
  priority: (a, b) => Number(isOver(a)) - Number(isOver(b)) || a.priority - b.priority || byAge(b, a),
  created: (a, b) => byAge(b, a),
  updated: (a, b) => compareText(lastChange(b), lastChange(a)) || byAge(b, a),
  oldest: (a, b) => compareText(lastChange(a), lastChange(b)) || byAge(a, b),
  title: (a, b) => compareText(a.title.toLowerCase(), b.title.toLowerCase()) || byAge(a, b),
} satisfies Record<string, (a: Summary, b: Summary) => number>;

const SORTS = Object.keys(ORDERS) as (keyof typeof ORDERS)[];

function timeFrom(project: Project, typed: string | undefined): string | null {
  const time = typed === undefined ? null : timeBefore(project.now(), typed);
  if (typed !== undefined && !time) throw invalid(typed, 'a date or a span', 'Use one such as 2026-03-01 or 90d.');
  return time?.toISOString() ?? null;
}

/** Unless sorted otherwise: unfinished first, then by priority, then newest. */
export function list<T>(
  project: Project,
  kind: Kind,
  filter: ListFilter,
  present: (items: Summary[], view: View) => T,
): Promise<T> {
  const { status, priority, type, assignee, parent, tags, grep, archived = false } = filter;
  const since = timeFrom(project, filter.since);
  const stale = timeFrom(project, filter.stale);
  const order = ORDERS[readChoice(filter.sort ?? (stale ? 'oldest' : 'priority'), 'an order', SORTS)];
  return readWithFlight(project, (view) => {
    const readiness = once(() => readinessIn(view, project));
    const wanted = status?.split(',').filter(() => status.toLowerCase() !== 'all') ?? [];
    const tests = wanted.map((typed): ((item: Summary) => boolean) => {
      const [plain, implied] = [readStatus(kind, typed), impliedByStatus(typed)];
      if (implied === 'deferred') return ({ id }) => readiness().obstaclesOf(id).deferral !== null;
      return (item) => (implied ? item.closed_as === implied : item.status === plain);
    });
    const items = view.list({
      kind,
      archived,
      tags,
      status: wanted.length && !wanted.some(impliedByStatus) ? wanted.map((each) => readStatus(kind, each)) : undefined,
      priority: priority === undefined ? undefined : readPriority(priority),
      type: type?.toLowerCase(),
      assignee: assignee && (readName(assignee) ?? undefined),
      parent: parent && resolveId(view, parent).id,
    });
    const idsOf = (found: Summary[]) => new Set(found.map(({ id }) => id));
    const required = [
      grep?.trim() && idsWithText(view, searchTerms(grep)),
      filter.spec && idsOf(workOf(view, resolveId(view, filter.spec, 'spec').id)),
      filter.ready && idsOf(readyIn(view, readiness(), { kind })),
      filter.blocked && idsOf(blockedIn(view, readiness()).items),
    ];
    const kept = items
      .filter((item) => !tests.length || tests.some((test) => test(item)))
      .filter(
        (item) => (!since || lastChange(item) >= since) && (!stale || (!isOver(item) && lastChange(item) < stale)),
      )
      .filter(({ id }) => required.every((ids) => !ids || ids.has(id)));
    return present(kept.sort(order), view);
  });
}
