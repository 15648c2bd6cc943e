import type { Summary } from '../../store/cache/view.js';
import { liveClaims } from '../../store/local/claims.js';
import { readRunLog } from '../../store/local/runs.js';
import { detailsIn } from '../entities/show.js';
import { inFlight } from '../flight/in-flight.js';
import { byUrgency, workOf } from '../lookup/family.js';
import { blockedIn, readinessIn, readyIn } from '../lookup/readiness.js';
import type { Project } from '../project/project.js';

type ListName = 'ready' | 'blocked' | 'all' | 'specs' | 'agents';

/** One of the terminal's lists, for a caller that watches the files. With `spec`, `all` is its work. */
export async function listNamed(project: Project, name: ListName, spec?: string): Promise<Summary[]> {
  const flight = await inFlight(project);
  return project.store.recall((stored) => {
    const view = stored.seeing(flight);
    const claims = liveClaims(project.repo);
    const openFirst = (a: Summary, b: Summary) =>
      Number(a.status === 'closed') - Number(b.status === 'closed') || byUrgency(a, b);
    const asClaimed = (issue: Summary) => {
      const there = issue.elsewhere?.[0];
      if (there)
        return {
          ...issue,
          status: there.status === 'closed' ? 'needs_review' : there.status,
          assignee: there.assignee,
        };
      const claim = claims.get(issue.id);
      return claim && !claim.here && issue.status === 'open'
        ? { ...issue, status: 'in_progress', assignee: claim.agent }
        : issue;
    };
    if (name === 'ready') return readyIn(view, readinessIn(view, project), claims, { kind: 'issue' });
    if (name === 'blocked') return blockedIn(view, readinessIn(view, project), { kind: 'issue' }).items;
    if (name === 'specs') return view.list({ kind: 'spec', archived: false }).sort(byUrgency);
    if (name === 'all')
      return (spec ? workOf(view, spec) : view.list({ kind: 'issue', archived: false })).map(asClaimed).sort(openFirst);
    const lastSeen = ({ id, updated_at, elsewhere }: Summary) =>
      elsewhere?.[0]!.at ?? claims.get(id)?.claimed_at ?? updated_at ?? '';
    return view
      .list({ kind: 'issue', unfinished: true })
      .map(asClaimed)
      .filter(({ status, elsewhere }) => elsewhere ?? (status === 'in_progress' || status === 'needs_review'))
      .sort((a, b) => lastSeen(b).localeCompare(lastSeen(a)));
  });
}

/** An entity with what is in flight for it, and the end of its run's log. */
export async function paneOf(project: Project, id: string) {
  const flight = await inFlight(project);
  const details = await project.store.recall((stored) => {
    const view = stored.seeing(flight);
    return view.findAll([id]).map((summary) => detailsIn(project, view, summary))[0];
  });
  return details && { ...details, log: readRunLog(project.dir, id) };
}
