import { groupBy } from '../../model/collections.js';
import { isUnfinished } from '../../model/kinds.js';
import { blockerEdges, edgesOf, findCycles, reachable } from '../../planning/dependencies.js';
import type { Readiness } from '../../planning/readiness.js';
import { filesFrom, planWaves } from '../../planning/waves.js';
import type { Summary, View } from '../../store/cache/view.js';
import { readWithFlight } from '../flight/in-flight.js';
import { byUrgency, scopesIn } from '../lookup/family.js';
import { readinessIn } from '../lookup/readiness.js';
import { brief } from '../lookup/records.js';
import { resolveId } from '../lookup/resolve-id.js';
import type { Project } from '../project/project.js';

export interface PlannedIssue extends Pick<
  Summary,
  'id' | 'title' | 'status' | 'priority' | 'assignee' | 'elsewhere' | 'holder'
> {
  /** Unfinished issues, and specs that are not approved yet. */
  waits_for: string[];
  files: string[];
  critical: boolean;
  /** It is not part of the spec, but the spec's work waits for it. */
  outside: boolean;
}

export interface Plan {
  spec: ReturnType<typeof brief> | null;
  waves: { wave: number; parallel: boolean; issues: PlannedIssue[] }[];
  critical_path: string[];
  /** In a cycle or behind one, so in no wave. */
  stuck: PlannedIssue[];
  /** Deferred or waiting for what is, so in no wave. */
  deferred: PlannedIssue[];
  cycles: string[][];
}

export function planIn(view: View, readiness: Readiness, spec: Summary | null): Plan {
  const blockers = blockerEdges(readiness.waits);
  const all = view.list({ kind: 'issue', unfinished: true });
  const own = new Set((spec ? scopesIn(view)(spec.id).filter(isUnfinished) : all).map(({ id }) => id));
  const needed = reachable(blockers, own);
  const files = view.extraOfUnfinished('files');
  const issues = all
    .filter(({ id }) => needed.has(id))
    .sort(byUrgency)
    .map((issue) => ({ ...issue, files: filesFrom(files.get(issue.id)), blockers: blockers.get(issue.id) ?? [] }));

  const waiters = edgesOf(
    readiness.waits,
    ({ blocker }) => blocker,
    ({ waiter }) => waiter,
  );
  const aside = reachable(
    waiters,
    issues.flatMap(({ id }) => (readiness.obstaclesOf(id).deferral ? id : [])),
  );
  const { waves, criticalPath, stuck } = planWaves(issues.filter(({ id }) => !aside.has(id)));
  const [byId, critical] = [groupBy(issues, ({ id }) => id), new Set(criticalPath)];
  const planned = (id: string): PlannedIssue => {
    const { title, status, priority, assignee, elsewhere, holder, blockers: waits_for, files } = byId.get(id)![0]!;
    return {
      id,
      title,
      status,
      priority,
      assignee,
      ...(elsewhere && { elsewhere, holder: holder ?? null }),
      waits_for,
      files,
      critical: critical.has(id),
      outside: !own.has(id),
    };
  };
  return {
    spec: spec && brief(spec),
    waves: waves.map((ids, index) => ({ wave: index + 1, parallel: ids.length > 1, issues: ids.map(planned) })),
    critical_path: criticalPath,
    stuck: stuck.map(planned),
    deferred: issues.flatMap(({ id }) => (aside.has(id) ? planned(id) : [])),
    cycles: findCycles(new Map(stuck.map((id) => [id, blockers.get(id) ?? []]))),
  };
}

export const plan = (project: Project, typed?: string): Promise<Plan> =>
  readWithFlight(project, (view) =>
    planIn(view, readinessIn(view, project), typed === undefined ? null : resolveId(view, typed)),
  );
