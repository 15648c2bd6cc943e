import { normalBody, type Entity } from '../../model/entity.js';
import { explain, SudocodeError } from '../../model/errors.js';
import type { Others } from '../../model/flight.js';
import type { Link } from '../../model/links.js';
import { chain, place } from '../../model/wording.js';
import { blockerEdges, findCycles } from '../../planning/dependencies.js';
import { comparable, pairUp } from '../../planning/pairing.js';
import { labelKey } from '../../planning/tasks/checklist.js';
import { issueFields, taskPrint } from '../../planning/tasks/task-issue.js';
import { tasksIn } from '../../planning/tasks/task-list.js';
import { orderTasks } from '../../planning/tasks/task-order.js';
import { OPTIONAL_PRIORITY, type Task } from '../../planning/tasks/task.js';
import type { Summary, View } from '../../store/cache/view.js';
import { writeOrPreview } from '../../store/policy.js';
import type { Transaction } from '../../store/transaction.js';
import { newEntity } from '../entities/create.js';
import { othersOf } from '../flight/in-flight.js';
import { byAge } from '../lookup/family.js';
import { resolveId } from '../lookup/resolve-id.js';
import type { Project } from '../project/project.js';

interface BreakdownOptions {
  /** A task list kept apart from the spec. */
  from?: { name: string; text: string } | undefined;
  dryRun?: boolean | undefined;
  /** Rewrites the issues whose tasks have changed, where that loses nobody's work. */
  update?: boolean | undefined;
}

/** What an issue keeps under `task:`, by which a second run knows it even after a rename. */
interface Origin {
  label?: string;
  title?: string;
  from?: string;
  print?: string;
}

/** Pairs tasks with the issues that earlier runs made of them. */
function madeAlready(view: View, spec: Summary, tasks: Task[], from: string | undefined): Map<Task, Entity> {
  const sources = view.linksTo(spec.id).filter(({ type }) => type === 'implements');
  const issues = view.findAll(sources.map(({ source }) => source)).filter(({ kind }) => kind === 'issue');
  const originOf = (issue: Entity) => (issue.extra.task ?? {}) as Origin;
  const [titleOf, titleWas] = [
    (task: Task) => comparable(task.title),
    (issue: Entity) => comparable(originOf(issue).title),
  ];
  return pairUp(
    tasks,
    issues.sort(byAge).map((issue) => view.entity(issue)!),
    [
      [
        (task, made) => `${task.parent && made.get(task.parent)?.id} ${titleOf(task)}`,
        (issue) => `${issue.parent} ${titleWas(issue)}`,
      ],
      [titleOf, titleWas],
      [titleOf, (issue) => comparable(issue.title)],
      [
        (task) => labelKey(task.label ?? ''),
        (issue) => (originOf(issue).from === from ? labelKey(comparable(originOf(issue).label)) : ''),
      ],
    ],
  );
}

/** How an issue stands to a task that says something else now. Null while the task is as it was. */
function differenceOf(view: View, issue: Entity, task: Task): 'outdated' | 'started' | 'edited' | null {
  const { print } = (issue.extra.task ?? {}) as Origin;
  const now = taskPrint(issueFields(task, undefined));
  if (!issue.extra.task || now === print || now === taskPrint(issue)) return null;
  if (issue.status !== 'open' || issue.assignee || view.find(issue.id)!.elsewhere) return 'started';
  // Release 1.1 kept no print, so there any later change counts as an edit.
  const isAsMade = print
    ? print === taskPrint(issue)
    : (view.find(issue.id)!.updated_at ?? '') <= (issue.created_at ?? '');
  return isAsMade ? 'outdated' : 'edited';
}

function rewritten(issue: Entity, task: Task, from: string | undefined): Entity {
  const { title, content, extra } = issueFields(task, from);
  return {
    ...issue,
    title,
    content,
    extra: { ...issue.extra, files: null, ...extra, checks: task.commands.length ? task.commands : null },
  };
}

function breakDown(
  project: Project,
  transaction: Transaction,
  spec: Summary,
  others: Others,
  { from, dryRun, update }: BreakdownOptions,
) {
  const { view, now } = transaction;
  const { tasks: all, skipped } = tasksIn(from ? normalBody(from.text) : view.entity(spec)!.content);
  if (!all.length) {
    const hint = 'Write checkboxes, "### T-1: title" entries or a YAML slices: block, outside the acceptance criteria.';
    throw new SudocodeError('no_tasks', `${from?.name ?? spec.id} has no tasks.`, hint);
  }
  const blockers = orderTasks(all, (name) => view.find(name)?.id);
  const tasks = [...blockers.keys()];
  const source = from?.name.replace(/^.*[\\/]/, '');
  const existing = madeAlready(view, spec, tasks, source);
  const issues = new Map(existing);
  const differences = new Map(
    [...existing].map(([task, issue]) => [task, differenceOf(view.seeing(others), issue, task)]),
  );
  const isUpdated = (task: Task) => update && differences.get(task) === 'outdated';
  for (const [index, task] of tasks.entries()) {
    if (existing.has(task)) continue;
    // A millisecond apart, so that age keeps the order of the list.
    const created_at = new Date(Date.parse(now) + index).toISOString();
    issues.set(task, transaction.put({ ...newEntity(project, transaction, 'issue'), created_at }));
  }
  const idOf = (task: Task | string) => (typeof task === 'string' ? task : issues.get(task)!.id);
  const isNew = (task: Task | string) => typeof task !== 'string' && !existing.has(task);

  for (const task of tasks) {
    const issue = issues.get(task)!;
    // An issue that was there gains only what orders it after new ones: its links may have been changed on purpose.
    const waits = blockers.get(task)!.filter((each) => isNew(task) || isNew(each));
    const links = waits.map((each): Link => ({ type: 'depends-on', to: idOf(each) }));
    if (!isNew(task)) {
      if (issue.status !== 'closed')
        transaction.put({
          ...(isUpdated(task) ? rewritten(issue, task, source) : issue),
          links: [...issue.links, ...links],
        });
      continue;
    }
    transaction.put({
      ...issue,
      ...issueFields(task, source),
      closed_at: task.state === 'done' ? now : null,
      priority: task.optional ? OPTIONAL_PRIORITY : spec.priority,
      parent: task.parent && issues.has(task.parent) ? idOf(task.parent) : null,
      links: [{ type: 'implements', to: spec.id }, ...links],
    });
  }
  refuseCycleThrough(view, new Set(tasks.filter(isNew).map(idOf)));

  const nameOf = (task: Task | string) =>
    dryRun && isNew(task) ? ((task as Task).label ?? `#${tasks.indexOf(task as Task) + 1}`) : idOf(task);
  const isLinked = (task: Task, blocker: Task | string) => view.blockersOf(idOf(task)).includes(idOf(blocker));
  const items = tasks.map((task) => ({
    id: dryRun && isNew(task) ? null : idOf(task),
    name: nameOf(task),
    label: task.label,
    title: view.find(idOf(task), 'issue')!.title,
    created: isNew(task),
    differs: isUpdated(task) ? ('updated' as const) : (differences.get(task) ?? null),
    status: view.find(idOf(task), 'issue')!.status,
    parent: task.parent && issues.has(task.parent) ? nameOf(task.parent) : null,
    depends_on: blockers
      .get(task)!
      .filter((each) => isLinked(task, each))
      .map(nameOf),
    // What the list now says, and an issue from an earlier run does not.
    unlinked: blockers
      .get(task)!
      .filter((each) => !isLinked(task, each))
      .map(nameOf),
    files: task.files,
    checks: task.commands,
  }));
  return {
    spec: spec.id,
    dry_run: Boolean(dryRun),
    created: tasks.length - existing.size,
    issues: items,
    skipped_lines: skipped.map((line) => line + (from ? 0 : spec.body_offset)),
  };
}

function refuseCycleThrough(view: View, ids: Set<string>): void {
  const edges = blockerEdges(view.waits(true));
  const cycle = findCycles(edges).find((members) => members.some((id) => ids.has(id)));
  if (!cycle) return;
  const titles = cycle.map((id) => (ids.has(id) ? `"${view.find(id)!.title}"` : id));
  throw new SudocodeError('cycle', `That would close a cycle: ${chain(titles)}.`, 'Break it. Nothing was created.');
}

/** Turns a task list into issues that implement the spec: all of them, or none. */
export async function breakdown(project: Project, typed: string, options: BreakdownOptions = {}) {
  const others = await othersOf(project);
  return project.store.session({ policy: writeOrPreview(options.dryRun) }, ({ transaction }) => {
    const spec = resolveId(transaction.view, typed, 'spec');
    try {
      return breakDown(project, transaction, spec, others, options);
    } catch (error) {
      const { code, message, hint, line } = explain(error);
      if (code !== 'bad_tasks') throw error;
      const where = options.from
        ? place(options.from.name, line)
        : place(`.sudocode/${spec.path}`, line! + spec.body_offset);
      throw new SudocodeError(code, `${where}: ${message}`, hint);
    }
  });
}
