import { fencedLines } from '../../model/scan-markdown.js';
import { indentOf } from './checklist.js';
import type { Task } from './task.js';

const NAME = String.raw`[*_]{0,2}(blocked[ _-]by|depends[ _-]on|files?|verify)[*_]{0,2}:[*_]{0,2}`;
export const FIELD = new RegExp(String.raw`^\s{0,200}(?:[-*+] )?${NAME}(.*)$`, 'i');
const BETWEEN_FIELDS = new RegExp(` [|·] (?=${NAME.replace('(', '(?:')})`, 'i');
const NOTHING = /^[*_(]{0,5}((none|nothing|n\/a)[*_]{0,2}($|[).]| ?[-–—(,:])|[-–—]?[*_).]{0,5}$)/i;
/** One or more commands in backticks, at the start. */
const COMMANDS = /^(?:run )?`[^`]+`(?:(?:,| and|, and| &&| then|, then)? `[^`]+`)*/i;

const spansOf = (text: string) => [...text.matchAll(/`([^`]+)`/g)].map((span) => span[1]!.trim());

const itemsOf = (value: string) =>
  value
    .replace(/ \([^()]{0,200}\)/g, '')
    .split(/[,;]| and /)
    .map((item) => item.trim())
    .filter((item) => !NOTHING.test(item));

export const blockersIn = (value: string) =>
  itemsOf(value).map((item) => item.replace(/^[`*_[#]{1,4}|^task |[`*_\].]{1,4}$/gi, ''));

/** Returns false when the value has words for a person too, which must stay in the body. */
function addValue(task: Task, name: string, value: string): boolean {
  if (NOTHING.test(value)) return true;
  if (/^f/i.test(name)) task.files.push(...(value.includes('`') ? spansOf(value) : itemsOf(value)));
  else if (!/^v/i.test(name)) task.blockedBy.push(...blockersIn(value));
  else if (!/`|^\p{Lu}\p{Ll}+ /u.test(value)) task.commands.push(value);
  else {
    const [commands = ''] = COMMANDS.exec(value) ?? [];
    task.commands.push(...spansOf(commands));
    return value.length <= commands.length + 1;
  }
  return true;
}

/** Takes the `Blocked by`, `Files` and `Verify` lines out of a task's text, and keeps the rest as its body. */
export function withDetails(task: Task, text: string[]): Task {
  const lines = text.flatMap((line) => (FIELD.test(line) ? line.split(BETWEEN_FIELDS) : line));
  // Cut out of their list, indented lines would read as code.
  const fenced = fencedLines(lines.map((line) => line.trimStart()));
  const kept: string[] = [];
  for (let i = 0; i < lines.length; i++) {
    const start = i;
    const [, name, rest = ''] = (!fenced[i] && FIELD.exec(lines[i]!)) || [];
    let values = [rest];
    if (name && !rest.trim()) {
      // The values follow, as a list or as a code block.
      const least = indentOf(lines[i]!) + Number(/^\s*[-*+] /.test(lines[i]!));
      const isItem = (line = '') => /^\s*[-*+] (?!\[.\])/.test(line) && indentOf(line) >= least && !FIELD.test(line);
      if (lines[i + 1]?.trim() === '' && (fenced[i + 2] || isItem(lines[i + 2]))) i++;
      const from = i + 1;
      while (fenced[from] ? fenced[i + 1] : isItem(lines[i + 1])) i++;
      const below = lines.slice(from, i + 1).map((line) => line.trim());
      values = fenced[from] ? below.slice(1, -1) : below.map((line) => line.slice(2));
      if (fenced[from] && /^v/i.test(name)) task.commands.push(values.splice(0).join('\n'));
    }
    const isUsedUp = name && values.map((value) => addValue(task, name, value.trim())).every(Boolean);
    if (!isUsedUp) for (const line of lines.slice(start, i + 1)) kept.push(line);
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
