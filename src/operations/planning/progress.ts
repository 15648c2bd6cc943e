import { groupBy } from '../../model/collections.js';
import { tally, type Tally } from '../../planning/tasks/checklist.js';
import { checklistsOf, hasDigests } from '../../store/cache/digests.js';
import type { Summary, View } from '../../store/cache/view.js';
import { readWithFlight } from '../flight/in-flight.js';
import { byUrgency, scopesIn, workOf } from '../lookup/family.js';
import { brief } from '../lookup/records.js';
import { resolveId } from '../lookup/resolve-id.js';
import { activeIn } from '../lookup/under-way.js';
import { orWithoutGit, type Project } from '../project/project.js';
import { Past } from '../requirements/past.js';
import { boxesOf } from '../requirements/ticks.js';
import { traceOf } from '../requirements/trace.js';
import { feedbackRows } from '../threads/threads.js';

export interface SpecProgress extends Pick<Summary, 'id' | 'title' | 'status' | 'archived'> {
  /** How many of the listed specs are above it. */
  depth: number;
  /** Those closed as "won't do" or as a duplicate are `dropped`, and not in the total. */
  issues: { done: number; in_progress: number; total: number; dropped: number };
  checklist: Tally;
  /** Of its issues or, when it has none, of its checkboxes. Null with neither. */
  percent: number | null;
  open_feedback: number;
}

/** The specs under `top`, or all that are not archived, each after its parent. */
export function progressIn(view: View, top: Summary | null, withArchived = top !== null): SpecProgress[] {
  const [scope, checklists] = [scopesIn(view), checklistsOf(view, 'spec')];
  const specs = view.list({ kind: 'spec', archived: withArchived ? undefined : false }).sort(byUrgency);
  const [ids, children] = [new Set(specs.map(({ id }) => id)), groupBy(specs, ({ parent }) => parent)];
  // After the real tops come all others, for specs whose parents form a cycle.
  const tops = top ? [top] : [...specs.filter(({ parent }) => !ids.has(parent ?? '')), ...specs];
  const stack = tops.map((spec) => ({ spec, depth: 0 })).reverse();
  const rows: SpecProgress[] = [];
  const active = new Set(activeIn(view).map(({ id }) => id));
  const mayTick = new Set([...view.extraOf('issue', 'task').keys(), ...view.extraOf('issue', 'met').keys()]);
  const feedback = groupBy(feedbackRows(view, { dismissed: false }), ({ item }) => item.target);
  for (let next = stack.pop(); next; next = stack.pop()) {
    const { id, title, status, archived } = next.spec;
    if (!ids.delete(id)) continue;
    const all = scope(id);
    const work = all.filter(({ closed_as }) => !closed_as);

    const issues = {
      done: work.filter(({ status }) => status === 'closed').length,
      in_progress: work.filter((issue) => active.has(issue.id)).length,
      total: work.length,
      dropped: all.length - work.length,
    };
    const ticked = checklists.get(id) ?? tally([]);
    const mayHaveMore = ticked.done < ticked.total && work.some((issue) => mayTick.has(issue.id));
    const checklist = mayHaveMore ? tally(boxesOf(view, view.entity(next.spec)!)) : ticked;
    const { done, total } = issues.total ? issues : checklist;
    const percent = total ? Math.floor((100 * done) / total) : null;
    rows.push({
      id,
      title,
      status,
      archived,
      depth: next.depth,
      issues,
      checklist,
      percent,
      open_feedback: feedback.get(id)?.length ?? 0,
    });
    for (const spec of children.get(id)?.toReversed() ?? []) stack.push({ spec, depth: next.depth + 1 });
  }
  return rows;
}

export const allProgress = (project: Project) =>
  readWithFlight(project, (view) => progressIn(view, null), hasDigests('spec'));

export const specProgress = (project: Project, typed: string) =>
  orWithoutGit(project, (known) =>
    readWithFlight(
      project,
      (view) => {
        const spec = resolveId(view, typed, 'spec');
        const [own, ...children] = progressIn(view, spec);
        const boxes = boxesOf(view, view.entity(spec)!);
        const { requirements } = traceOf(view, view.entity(spec)!, new Past(known));
        return {
          ...own!,
          issues: { ...own!.issues, items: workOf(view, spec.id).map(brief) },
          checklist: { ...tally(boxes), items: boxes.map(({ column, width, indent, ...box }) => box) },
          children,
          changed: requirements.filter(({ state }) => state === 'changed').map(({ label }) => label),
        };
      },
      hasDigests('spec'),
    ),
  );
