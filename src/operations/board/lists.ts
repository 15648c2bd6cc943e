import { compareText } from '../../model/json.js';
import type { Summary } from '../../store/cache/view.js';
import { readRunLog } from '../../store/local/runs.js';
import { detailsIn } from '../entities/show.js';
import { othersIfKnown } from '../flight/in-flight.js';
import { byUrgency, workOf } from '../lookup/family.js';
import { blockedIn, readinessIn, readyIn } from '../lookup/readiness.js';
import { underWayIn, type UnderWay } from '../lookup/under-way.js';
import type { Project } from '../project/project.js';

type ListName = 'ready' | 'blocked' | 'all' | 'specs' | 'agents';

/** One of the terminal's lists, for a caller that watches the files. With `spec`, `all` is its work. */
export async function listNamed(project: Project, name: ListName, spec?: string): Promise<Summary[]> {
  const others = await othersIfKnown(project);
  return project.store.recall((stored) => {
    const view = stored.seeing(others);
    const openFirst = (a: Summary, b: Summary) =>
      Number(a.status === 'closed') - Number(b.status === 'closed') || byUrgency(a, b);
    const asItStands = (issue: Summary) => {
      const { state, holder } = view.standingOf(issue);
      return { ...issue, status: state, assignee: holder };
    };
    if (name === 'ready') return readyIn(view, readinessIn(view, project), { kind: 'issue' });
    if (name === 'blocked') return blockedIn(view, readinessIn(view, project), { kind: 'issue' }).items;
    if (name === 'specs') return view.list({ kind: 'spec', archived: false }).sort(byUrgency);
    if (name === 'all')
      return (spec ? workOf(view, spec) : view.list({ kind: 'issue', archived: false }))
        .map(asItStands)
        .sort(openFirst);
    const lastSeen = ({ updated_at, standing }: UnderWay) => standing.place?.at ?? standing.since ?? updated_at ?? '';
    return underWayIn(view)
      .sort((a, b) => compareText(lastSeen(b), lastSeen(a)))
      .map((issue) => ({ ...asItStands(issue), status: issue.standing.attempt?.ended ?? issue.standing.state }));
  });
}

/** An entity with what is in flight for it, and the end of its run's log. */
export async function paneOf(project: Project, id: string) {
  const others = await othersIfKnown(project);
  const details = await project.store.recall((stored) => {
    const view = stored.seeing(others);
    return view.findAll([id]).map((summary) => detailsIn(view, summary))[0];
  });
  return details && { ...details, log: readRunLog(project.dir, id) };
}
