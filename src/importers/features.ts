import { addTo } from '../model/collections.js';
import { explain } from '../model/errors.js';
import { derivedId } from '../model/ids.js';
import type { Link } from '../model/links.js';
import { clip } from '../model/wording.js';
import { kiroWord } from '../planning/requirements/headed.js';
import { sectionsOf } from '../planning/sections.js';
import { issueFields } from '../planning/tasks/task-issue.js';
import { tasksIn } from '../planning/tasks/task-list.js';
import { orderTasks } from '../planning/tasks/task-order.js';
import { OPTIONAL_PRIORITY, type Task } from '../planning/tasks/task.js';
import { addDocument, isMarkdown, titleIn } from './documents.js';
import type { Files, Harvest } from './harvest.js';

// spec-kit, Kiro and OpenSpec all keep a feature as a folder of documents, one of which lists the tasks.

interface Feature {
  name: string;
  /** By path within the folder. */
  files: Map<string, { path: string; text: string }>;
  isArchived: boolean;
}

const inWords = (name: string) =>
  name
    .replace(/^\d+-|\.md$/gi, '')
    .replace(/[-_]+/g, ' ')
    .replace(/^./, (first) => first.toUpperCase());

/** A list that names a task which it lacks, or has a cycle, still comes in: in the order of its lines. */
function ordered(harvest: Harvest, path: string, tasks: Task[]) {
  for (;;) {
    try {
      return orderTasks(tasks, () => undefined);
    } catch (cause) {
      const { message, line } = explain(cause);
      const faulty = [tasks.find((task) => task.line === line), ...tasks].find((task) => task?.blockedBy.length);
      if (!faulty) throw cause;
      harvest.leave(`${path}:${faulty.line}`, `what this task waits for: ${message}`);
      faulty.blockedBy = [];
    }
  }
}

function addTasks(harvest: Harvest, feature: Feature, spec: string, path: string, tasks: Task[]): void {
  const blockers = ordered(harvest, path, tasks);
  const isOpen = (task: Task) => !feature.isArchived && task.state !== 'done';
  const [ids, uses] = [new Map<Task, string>(), new Map<string, Task[]>()];
  for (const task of blockers.keys()) {
    const key = task.label ?? task.title;
    addTo(uses, key, task);
    ids.set(task, derivedId('issue', `${harvest.tool} ${feature.name} ${key} ${uses.get(key)!.length}`));
  }
  for (const [task, id] of ids) {
    // Finished tasks are no issues, so the order goes through them.
    const before = new Set(blockers.get(task) as Task[]);
    for (const each of before) if (!isOpen(each)) for (const next of blockers.get(each)!) before.add(next as Task);
    const links = [...before].filter(isOpen).map((each): Link => ({ type: 'depends-on', to: ids.get(each)! }));
    const item = harvest.add({
      kind: 'issue',
      id,
      ...issueFields(task, 'tasks.md', false),
      ...(!isOpen(task) && { status: 'closed' }),
      ...(task.optional && { priority: OPTIONAL_PRIORITY }),
      parent: task.parent && isOpen(task.parent) ? (ids.get(task.parent) ?? null) : null,
      links: [{ type: 'implements', to: spec }, ...links],
    });
    item.onlyIfKnown = !isOpen(task);
  }
}

/** Whether a heading is the template's, which names the kind of document and not the feature. */
function isOfTemplate(heading: string, text: string, others: Feature[]): boolean {
  const lines = text.split('\n');
  const word = kiroWord(lines, sectionsOf(lines))?.toLowerCase();
  const isShared = ({ files }: Feature) => [...files.values()].some((file) => file.text.startsWith(`# ${heading}\n`));
  return (
    /^(\w+ )?(requirements|proposal|why)( document)?$/i.test(heading) ||
    Boolean(word && heading.toLowerCase().includes(word) && !/[:：]| [-–—] /.test(heading)) ||
    others.some(isShared)
  );
}

function addFeature(harvest: Harvest, feature: Feature, mains: string[], others: Feature[]): void {
  const { name, files, isArchived } = feature;
  const named = (wanted: string) => [...files.keys()].find((each) => each.toLowerCase() === wanted);
  const main = mains.map(named).find(Boolean) ?? [...files.keys()].find(isMarkdown) ?? [...files.keys()][0]!;
  const list = files.get(named('tasks.md') ?? '');
  const { tasks } = tasksIn(list?.text ?? '', true);
  const isFinished =
    isArchived || (tasks.length > 0 && tasks.every(({ state }) => state === 'done' || state === 'obsolete'));
  const { path, text } = files.get(main)!;
  const heading = titleIn(text)?.replace(/^(feature specification|change|proposal|change proposal):\s*/i, '');
  const title = !heading || isOfTemplate(heading, text, others) ? inWords(name) : heading;
  const status = isFinished ? 'completed' : tasks.length ? 'approved' : 'draft';
  const first = harvest.items.length;
  const { id } = addDocument(harvest, path, text, name, { title, status, type: 'feature' }).entity;
  for (const [part, file] of files)
    if (part !== main)
      addDocument(harvest, file.path, file.text, `${name}/${part.toLowerCase()}`, {
        title: `${clip(title, 80)}: ${part.replace(/(\/spec)?\.md$/i, '')}`,
        parent: id,
        status: isFinished ? 'completed' : null,
      });
  for (const item of harvest.items.slice(first))
    item.isTaskList = Boolean(list) && item.entity.extra.source === list?.path;
  if (list) addTasks(harvest, feature, id, list.path, tasks);
}

/** `pattern` captures a feature's name and a path within it. Markdown outside any feature is a spec by itself. */
const featuresIn = (pattern: RegExp, mains: string[]) => (harvest: Harvest, files: Files) => {
  const [features, loose] = [new Map<string, Feature>(), new Map<string, string>()];
  for (const [path, text] of files) {
    const { archive, name, part } = pattern.exec(path)?.groups ?? {};
    if (name && part) {
      const folder = path.slice(0, -part.length);
      if (!features.has(folder)) features.set(folder, { name, files: new Map(), isArchived: Boolean(archive) });
      if (/^\./.test(part)) harvest.leave(path, "the tool's own settings");
      else features.get(folder)!.files.set(part, { path, text });
    } else if (!isMarkdown(path)) harvest.leave(path, "the tool's own settings");
    else loose.set(path, text);
  }
  // A change keeps its id when it is archived under a date, unless its name was used before.
  const taken = new Set<string>();
  for (const feature of [...features.values()].sort((a, b) => +b.isArchived - +a.isArchived)) {
    const undated = feature.name.replace(/^\d{4}-\d\d-\d\d-/, '');
    for (feature.name = undated; taken.has(feature.name);) feature.name += '-again';
    taken.add(feature.name);
  }
  const addFeatures = (isArchived: boolean) =>
    features.forEach((feature, folder) => {
      if (feature.files.size && feature.isArchived === isArchived)
        harvest.reading(folder, null, () =>
          addFeature(
            harvest,
            feature,
            mains,
            [...features.values()].filter((other) => other !== feature),
          ),
        );
    });
  // Lists keep this order, so the work under way comes first.
  addFeatures(false);
  for (const [path, text] of loose) {
    const holdsToday = /^openspec\/specs\//i.test(path) ? { status: 'completed' } : {};
    harvest.reading(path, null, () => addDocument(harvest, path, text, path.toLowerCase(), holdsToday));
  }
  addFeatures(true);
};

export const readSpecKit = featuresIn(/^specs\/(?<name>[^/]+)\/(?<part>.+)/i, ['spec.md']);
export const readKiro = featuresIn(/^\.kiro\/specs\/(?<name>[^/]+)\/(?<part>.+)/i, ['requirements.md', 'bugfix.md']);
export const readOpenSpec = featuresIn(
  /^openspec\/changes\/(?<archive>archive\/)?(?!archive\/)(?<name>[^/]+)\/(?<part>.+)/i,
  ['proposal.md'],
);
