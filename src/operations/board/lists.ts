import { liveClaims } from '../../store/local/claims.js';
import { readRunLog } from '../../store/local/runs.js';
import type { Summary } from '../../store/cache/view.js';
import { detailsIn } from '../entities/show.js';
import { byUrgency, workOf } from '../planning/issues-of-spec.js';
import { blockedIn, readinessIn, readyIn } from '../planning/ready.js';
import { siblingProject, type Project } from '../project.js';

export type ListName = 'ready' | 'blocked' | 'all' | 'specs' | 'agents';

/** One of the terminal's lists, for a caller that watches the files. With `spec`, `all` is its work. */
export const listNamed = (project: Project, name: ListName, spec?: string): Promise<Summary[]> =>
  project.store.recall((view) => {
    const claims = liveClaims(project.repo);
    const openFirst = (a: Summary, b: Summary) =>
      Number(a.status === 'closed') - Number(b.status === 'closed') || byUrgency(a, b);
    const asClaimed = (issue: Summary) => {
      const claim = claims.get(issue.id);
      return claim && !claim.here && issue.status === 'open'
        ? { ...issue, status: 'in_progress', assignee: claim.agent }
        : issue;
    };
    if (name === 'ready') return readyIn(view, readinessIn(view, project.now()), claims, { kind: 'issue' });
    if (name === 'blocked') return blockedIn(view, readinessIn(view, project.now()), { kind: 'issue' }).items;
    if (name === 'specs') return view.list({ kind: 'spec', archived: false }).sort(byUrgency);
    if (name === 'all')
      return (spec ? workOf(view, spec) : view.list({ kind: 'issue', archived: false })).map(asClaimed).sort(openFirst);
    const lastSeen = ({ id, updated_at }: Summary) => claims.get(id)?.claimed_at ?? updated_at ?? '';
    return view
      .list({ kind: 'issue', unfinished: true })
      .map(asClaimed)
      .filter(({ status }) => status === 'in_progress' || status === 'needs_review')
      .sort((a, b) => lastSeen(b).localeCompare(lastSeen(a)));
  });

/** An entity as the worktree that has claimed it sees it, with the end of its run's log. */
export async function paneOf(project: Project, id: string) {
  const read = (from: Project, how: 'read' | 'recall') =>
    from.store[how]((view) => {
      const summary = view.find(id);
      return summary && detailsIn(from, view, summary);
    });
  const here = await read(project, 'recall');
  const there =
    here?.claim &&
    (await Promise.resolve()
      .then(() => read(siblingProject(project, here.claim!.worktree), 'read'))
      .catch(() => null));
  return here && { ...(there ?? here), claim: here.claim, log: readRunLog(project.dir, id) };
}
