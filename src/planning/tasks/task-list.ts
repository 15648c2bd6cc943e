import { ACCEPTANCE, sectionsOf, within, type Section } from '../sections.js';
import { checkboxesIn, indentOf, splitLabel, tally } from './checklist.js';
import { FIELD, blockersIn, withDetails } from './task-details.js';
import { sequenceByPlace, sequenceByWaves } from './task-sequence.js';
import { slicesIn } from './task-slices.js';
import { newTask, type Task } from './task.js';

const PHASE = /^\W{0,8}(phase|stage|milestone|wave)\s{1,3}(\d|[A-Z]\b|[IVX]+\b|one|two|three|four|five)/i;
const TASKS =
  /^[\W\d]{0,8}(tasks?( list| breakdown)?|to-?do( list)?|work items|implementation( plan| tasks| steps)?)\W{0,8}$/i;
const NOT_TASKS = new RegExp(`${ACCEPTANCE.source}|^\\W{0,8}(open questions|requirements)\\W{0,8}$`, 'i');
const WAITS_IN_TITLE = / \((?:depends on|blocked by):? ([^()]{1,200})\)/i;

const MARK = String.raw`[*\x60]{0,2}(?:\(P\)|\[(?:P|US-?\d{1,3}(?:[,/+] ?US-?\d{1,3}){0,20})\])[*\x60]{0,2}`;
const MARKS = new RegExp(`^(?:${MARK} ?){1,10}|(?: ${MARK}){1,10}$`, 'gi');

/** Takes `[P]` or `(P)`, and story labels such as `[US1,US2]`, from either end of a title. */
function withMarks(task: Task): Task {
  const marks = task.title.match(MARKS)?.join().toUpperCase() ?? '';
  return Object.assign(task, {
    title: task.title.replace(MARKS, '').trim() || task.title,
    parallel: /[[(]P[\])]/.test(marks),
    tags: [...(marks.match(/US-?\d+/g) ?? []), ...(task.optional ? ['optional'] : [])],
  });
}

/** A heading with no box of its own is done once every box under it is. */
function stateUnder({ line, end }: Section, lines: string[]): Task['state'] {
  const { done, total } = tally(checkboxesIn(lines.slice(line, end).join('\n')));
  return total && done === total ? 'done' : 'open';
}

/** The lines that a task was read from. */
type Placed = Task & { end: number; last?: number };

function headingTasks(lines: string[], sections: Section[]): Placed[] {
  const tasks = new Map<Section, Placed>();
  const entries = sections.flatMap((section) => {
    const [box] = checkboxesIn(`- ${section.heading}`);
    const { label, text } = box ?? splitLabel(section.heading);
    const isTask = label && (/^T(ASK)?-?\d/i.test(label) || /^\W*task /i.test(section.heading));
    return isTask ? { section, label, text, state: box?.state ?? stateUnder(section, lines) } : [];
  });
  entries.forEach(({ section, label, text, state }, i) => {
    const parent = (section.parent && tasks.get(section.parent)) ?? null;
    const task = newTask(section.line, label, text, { state, parent, phase: within(section, PHASE)?.line ?? null });
    const end = Math.min(section.end, (entries[i + 1]?.section.line ?? Infinity) - 1);
    tasks.set(section, Object.assign(withDetails(task, lines.slice(section.line, end)), { end }));
  });
  return [...tasks.values()];
}

/** A spec's acceptance criteria are checkboxes too, and no tasks. A phase may be about them. */
function candidateBoxes(lines: string[], sections: Section[]) {
  const all = checkboxesIn(lines.join('\n'));
  let at = -1;
  return all.flatMap((box, i) => {
    while ((sections[at + 1]?.line ?? Infinity) < box.line) at++;
    const criteria = within(sections[at], NOT_TASKS);
    // "- [P] means parallel" explains a mark, and is no box.
    if ((criteria && !PHASE.test(criteria.heading)) || lines[box.line - 1]!.startsWith('P]', box.column)) return [];
    return { box, section: sections[at], next: all[i + 1]?.line ?? lines.length + 1 };
  });
}

function checkboxTasks(lines: string[], sections: Section[]): Placed[] {
  const candidates = candidateBoxes(lines, sections);
  const hasSection = candidates.some(({ section }) => within(section, TASKS));
  const line: Task[] = [];
  const labelled = new Map<string | null, Task>();
  return candidates
    .filter(({ section }) => !hasSection || within(section, TASKS) || within(section, PHASE))
    .map(({ box, section, next }) => {
      const following = lines.slice(box.line, next - 1);
      const length = following.findIndex((text) => text.trim() && indentOf(text) <= box.indent);
      const below = length < 0 ? following : following.slice(0, length);
      const title = [box.text];
      while (/^\s+\p{Ll}/u.test(below[title.length - 1] ?? '') && !FIELD.test(below[title.length - 1]!))
        title.push(below[title.length - 1]!.trim());
      // 2.1 belongs to 2, indented or not.
      const parent = line[box.depth - 1] ?? labelled.get(/^(.+)\.\d+$/.exec(box.label ?? '')?.[1] ?? '') ?? null;
      const task = newTask(box.line, box.label, title.join(' ').replace(WAITS_IN_TITLE, ''), {
        state: parent?.state === 'obsolete' ? 'obsolete' : box.state,
        optional: lines[box.line - 1]!.startsWith(']*', box.column + box.width) || Boolean(parent?.optional),
        parent,
        phase: within(section, PHASE)?.line ?? null,
      });
      const waits = blockersIn(WAITS_IN_TITLE.exec(title.join(' '))?.[1] ?? '');
      // "(depends on the weather)" is part of the title.
      if (waits.every((name) => /^[A-Z]*-?\d[\d.]*$/.test(name))) task.blockedBy = waits;
      else task.title = title.join(' ');
      labelled.set(box.label, (line[box.depth] = task));
      return Object.assign(withDetails(task, below.slice(title.length - 1)), {
        end: box.line,
        last: box.line + below.length,
      });
    });
}

/**
 * Reads the first form that the text has: YAML slices, `### T-1: title` entries, or checkboxes.
 * `skipped` are the lines of checkboxes that could have been tasks, and are in none.
 * With `inOrder`, tasks follow each other even in a list that marks none as parallel.
 */
export function tasksIn(text: string, inOrder = false): { tasks: Task[]; skipped: number[] } {
  const lines = text.split('\n');
  const sections = sectionsOf(lines);
  for (const read of [slicesIn, headingTasks, checkboxTasks]) {
    const tasks = (read(lines, sections) as (Task & Partial<Placed>)[]).filter(({ title }) => title);
    if (!tasks.length) continue;
    const hasParallel = tasks.map(withMarks).some(({ parallel }) => parallel);
    if (!sequenceByWaves(tasks, lines) && (hasParallel || inOrder)) sequenceByPlace(tasks);
    const taken = Array<boolean>(lines.length + 1).fill(false);
    for (const { line, end = 0 } of tasks) taken.fill(true, line, end + 1);
    return { tasks, skipped: candidateBoxes(lines, sections).flatMap(({ box }) => (taken[box.line] ? [] : box.line)) };
  }
  return { tasks: [], skipped: [] };
}

/** The lines, counted from 1, that define each task. */
export function linesOfTasks(text: string): { title: string; first: number; last: number }[] {
  const { tasks } = tasksIn(text) as { tasks: (Task & Partial<Placed>)[] };
  return tasks.flatMap(({ title, line, end, last = end }) => (last ? { title, first: line, last } : []));
}
