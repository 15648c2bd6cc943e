import { parseYaml } from '../../formats/yaml.js';
import { fencedLines } from '../../model/scan-markdown.js';
import { SudocodeError } from '../../model/errors.js';
import { isObject, type Json } from '../../model/json.js';
import { readList, readText } from '../../model/values.js';
import { badTasks, newTask, type Task } from './task.js';

const asItems = (value: Json | undefined) => [value ?? []].flat();

/** YAML reads `- Given: x` as a map, where prose was meant. */
const asProse = (value: Json): string =>
  isObject(value)
    ? Object.entries(value)
        .map(([key, inner]) => `${key}: ${asProse(inner)}`)
        .join(', ')
    : Array.isArray(value)
      ? value.map(asProse).join(', ')
      : String(value ?? '').trim();

function sliceTask(slice: Json, line: number): Task {
  if (!isObject(slice) || !(slice.id ?? slice.name))
    throw badTasks(line, 'A slice has neither an id nor a name.', 'Give each slice `id:` and `name:`.');
  const listed = (heading: string, value: Json | undefined) =>
    asItems(value).length > 0 &&
    [`## ${heading}\n`, ...asItems(value).map((item) => `- [ ] ${asProse(item)}`)].join('\n');
  const scope = asItems(slice.scope).map((item) => (Array.isArray(slice.scope) ? '- ' : '') + asProse(item));
  const parts = [
    scope.join('\n'),
    listed('Acceptance criteria', slice.acceptance),
    listed('Checklist', slice.checklist),
  ];
  return newTask(line, readText(slice.id), readText(slice.name ?? slice.title) ?? '', {
    body: parts.filter(Boolean).join('\n\n'),
    blockedBy: readList(slice['depends-on'] ?? slice.depends_on ?? null),
    files: readList(slice.files ?? null),
    commands: asItems(slice.verify ?? slice.command).map(asProse),
  });
}

/** The tasks of a YAML `slices:` block, fenced or not. */
export function slicesIn(lines: string[]): Task[] {
  const start = lines.findIndex((line) => /^slices:\s*($|\[|#)/.test(line));
  if (start < 0) return [];
  const fenced = fencedLines(lines)[start];
  const isPart = (line: string) => /^(\s|-(\s|$)|$)/.test(line) || (fenced && line.startsWith('#'));
  const length = lines.slice(start + 1).findIndex((line) => !isPart(line));
  const block = lines.slice(start, length < 0 ? undefined : start + 1 + length);
  const bullet = block.find((line) => /^\s*- /.test(line))?.match(/^\s*-/)?.[0] ?? '-';
  const starts = block.flatMap((line, i) => (line.startsWith(bullet) ? start + i + 1 : []));
  try {
    const { slices } = parseYaml(block.join('\n')) as { slices: Json };
    return asItems(slices).map((slice, i) => sliceTask(slice, starts[i] ?? start + 1));
  } catch (error) {
    if (!(error instanceof SudocodeError) || error.code === 'bad_tasks') throw error;
    throw badTasks(start + (error.line ?? 1), error.message, error.hint ?? '');
  }
}
