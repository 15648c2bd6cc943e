import { fencedLines } from '../model/code-regions.js';
import { checkboxesIn, indentOf, splitLabel } from './checklist.js';
import { ACCEPTANCE, sectionsOf, within, type Section } from './sections.js';
import { slicesIn } from './task-slices.js';
import { newTask, type Task } from './task.js';

const PHASE = /^\W{0,8}(phase|stage|milestone|wave)\s{1,3}(\d|[A-Z]\b|[IVX]+\b|one|two|three|four|five)/i;
const TASKS = /\b(tasks?|to-?do|implementation|steps|work items|phase|stage|milestone|wave)\b/i;
const NOT_TASKS = new RegExp(`${ACCEPTANCE.source}|^\\W*(open questions|requirements)\\W*$`, 'i');
const FIELD = /^\s{0,200}(?:[-*+] )?[*_]{0,2}(blocked[ _-]by|depends[ _-]on|files?|verify)[*_]{0,2}:[*_]{0,2}(.*)$/i;
const NOTHING = /^[*_(]{0,5}(none|nothing|n\/a|[-–—]|)[*_).]{0,5}$/i;

const spansOf = (text: string) => [...text.matchAll(/`([^`]+)`/g)].map((span) => span[1]!.trim());

function addField(task: Task, name: string, values: string[]): void {
  const items = (value: string) =>
    value
      .replace(/ \([^()]{0,200}\)/g, '')
      .split(/[,;]| and /)
      .map((item) => item.trim())
      .filter((item) => !NOTHING.test(item));
  for (const value of values.map((each) => each.trim()).filter((each) => !NOTHING.test(each))) {
    const spans = spansOf(value);
    if (/^v/i.test(name))
      task.commands.push(...(spans.length ? spans.slice(0, value.startsWith('`') ? 9 : 1) : [value]));
    else if (/^f/i.test(name)) task.files.push(...(spans.length ? spans : items(value)));
    else task.blockedBy.push(...items(value).map((item) => item.replace(/^[`*_[#]{1,4}|^task |[`*_\].]{1,4}$/gi, '')));
  }
}

/** Takes the `Blocked by`, `Files` and `Verify` lines out of a task's text, and keeps the rest as its body. */
function withDetails(task: Task, lines: string[]): Task {
  const fenced = fencedLines(lines);
  const kept: string[] = [];
  for (let i = 0; i < lines.length; i++) {
    const [, name, rest = ''] = (!fenced[i] && FIELD.exec(lines[i]!)) || [];
    if (!name) kept.push(lines[i]!);
    else if (rest.trim()) addField(task, name, [rest]);
    else {
      // The values follow, as a list or as a code block.
      const least = indentOf(lines[i]!) + Number(/^\s*[-*+] /.test(lines[i]!));
      const isItem = (line = '') => /^\s*[-*+] (?!\[.\])/.test(line) && indentOf(line) >= least && !FIELD.test(line);
      if (lines[i + 1]?.trim() === '' && (fenced[i + 2] || isItem(lines[i + 2]))) i++;
      const from = i + 1;
      while (fenced[from] ? fenced[i + 1] : isItem(lines[i + 1])) i++;
      const values = lines.slice(from, i + 1).map((line) => line.trim());
      if (!fenced[from])
        addField(
          task,
          name,
          values.map((line) => line.slice(2)),
        );
      else if (/^v/i.test(name)) task.commands.push(values.slice(1, -1).join('\n'));
      else addField(task, name, values.slice(1, -1));
    }
  }
  const margin = kept.reduce((least, line) => (line.trim() ? Math.min(least, line.search(/\S/)) : least), Infinity);
  const body = kept.map((line) => line.slice(margin)).join('\n');
  return Object.assign(task, {
    body: body
      .trimEnd()
      .replace(/\n---$/, '')
      .trim(),
  });
}

function headingTasks(lines: string[], sections: Section[]): Task[] {
  const tasks = new Map<Section, Task>();
  const entries = sections.flatMap((section) => {
    const [box] = checkboxesIn(`- ${section.heading}`);
    const { label, text } = box ?? splitLabel(section.heading);
    const isTask = label && (/^T(ASK)?-?\d/i.test(label) || /^\W*task /i.test(section.heading));
    return isTask ? { section, label, text, state: box?.state ?? 'open' } : [];
  });
  entries.forEach(({ section, label, text, state }, i) => {
    const parent = (section.parent && tasks.get(section.parent)) ?? null;
    const task = newTask(section.line, label, text, { state, parent, phase: within(section, PHASE)?.line ?? null });
    const end = Math.min(section.end, (entries[i + 1]?.section.line ?? Infinity) - 1);
    tasks.set(section, withDetails(task, lines.slice(section.line, end)));
  });
  return [...tasks.values()];
}

function checkboxTasks(lines: string[], sections: Section[]): Task[] {
  const all = checkboxesIn(lines.join('\n'));
  let at = -1;
  const placed = all.map((box, i) => {
    while ((sections[at + 1]?.line ?? Infinity) < box.line) at++;
    return { box, section: sections[at], next: all[i + 1]?.line ?? lines.length + 1 };
  });
  // A spec's acceptance criteria are checkboxes too.
  const candidates = placed.filter(({ section }) => !within(section, NOT_TASKS));
  const named = candidates.filter(({ section }) => within(section, TASKS));
  const line: Task[] = [];
  return (named.length ? named : candidates).map(({ box, section, next }) => {
    const parent = line[box.depth - 1] ?? null;
    const task = newTask(box.line, box.label, box.text, {
      state: parent?.state === 'obsolete' ? 'obsolete' : box.state,
      parent,
      phase: within(section, PHASE)?.line ?? null,
    });
    line[box.depth] = task;
    const below = lines.slice(box.line, next - 1);
    const end = below.findIndex((text) => text.trim() && indentOf(text) <= box.indent);
    return withDetails(task, end < 0 ? below : below.slice(0, end));
  });
}

/** Reads the first form that the text has: YAML slices, `### T-1: title` entries, or checkboxes. */
export function tasksIn(text: string): Task[] {
  const lines = text.split('\n');
  const sections = sectionsOf(lines);
  for (const read of [slicesIn, headingTasks, checkboxTasks]) {
    const tasks = read(lines, sections).filter(({ title }) => title);
    if (tasks.length) return tasks;
  }
  return [];
}
