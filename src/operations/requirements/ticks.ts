import type { Work } from '../../planning/requirements/states.js';
import type { Entity } from '../../model/entity.js';
import { unlessRefused } from '../../model/errors.js';
import { isObject } from '../../model/json.js';
import { isUnfinished } from '../../model/kinds.js';
import { readMet } from '../../planning/requirements/record.js';
import { standingsOf } from '../../planning/requirements/states.js';
import { checkboxesIn, withMark, type Checkbox } from '../../planning/tasks/checklist.js';
import { tasksIn } from '../../planning/tasks/task-list.js';
import type { Task } from '../../planning/tasks/task.js';
import type { View } from '../../store/cache/view.js';
import { issuesImplementing } from '../lookup/family.js';
import { SpecWork } from './spec-work.js';

// A spec's box counts as ticked once finished work has done what it says, so nobody need edit the spec for that.

type Body = Pick<Entity, 'id' | 'content'> & Partial<Pick<Entity, 'extra'>>;

/** The lines of the tasks that became issues which are done. */
function linesOfDoneTasks(content: string, done: Entity[]): number[] {
  const origins = done
    .map(({ extra }) => extra.task)
    .filter(isObject)
    .filter(({ from }) => !from);
  const isDone = ({ label, title }: Task) =>
    origins.some(
      (origin) => origin.title === title && (typeof origin.label === 'string' ? origin.label : null) === label,
    );
  const tasks = origins.length ? (unlessRefused(() => tasksIn(content).tasks) ?? []) : [];
  return tasks.filter(isDone).map(({ line }) => line);
}

/** The lines of the criteria that finished work met in today's words, and that no unfinished issue is still at. */
function linesOfMetCriteria(spec: Body, issues: Entity[]): number[] {
  if (!issues.some((issue) => !isUnfinished(issue) && readMet(issue.extra.met).get(spec.id)?.length)) return [];
  const work = SpecWork.of(spec, null);
  const { isLabelled, items } = work.today;
  if (!isLabelled) return [];
  const all = issues.map((issue): Work => ({
    id: issue.id,
    ...(isUnfinished(issue) ? { cites: work.cited(issue).items } : { met: work.met(issue) ?? [] }),
  }));
  const standings = standingsOf(items, [...all, ...work.accepted(spec)]);
  return items.filter((_, i) => standings[i]!.state === 'done').map(({ line }) => line);
}

/** The boxes that the text leaves open, and that count as ticked all the same. */
export function boxesMetByWork(view: View, spec: Body): Checkbox[] {
  const open = checkboxesIn(spec.content).filter(({ state }) => state === 'open' || state === 'in_progress');
  const issues = open.length ? issuesImplementing(view, spec.id).map((issue) => view.entity(issue)!) : [];
  const done = issues.filter((issue) => !isUnfinished(issue));
  const lines = new Set([...linesOfDoneTasks(spec.content, done), ...linesOfMetCriteria(spec, issues)]);
  return open.filter(({ line }) => lines.has(line));
}

/** The body as it is shown, with those boxes ticked. */
export const withWorkTicked = (view: View, spec: Body) =>
  boxesMetByWork(view, spec).reduce((body, box) => withMark(body, box, 'x'), spec.content);

export const boxesOf = (view: View, spec: Body) => checkboxesIn(withWorkTicked(view, spec));
