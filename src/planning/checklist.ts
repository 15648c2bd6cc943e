import { fencedLines } from '../model/code-regions.js';

const STATES = { ' ': 'open', x: 'done', X: 'done', '-': 'in_progress', '~': 'obsolete' } as const;

export interface Checkbox {
  /** Counted from 1; `column` is where the mark between the brackets is. */
  line: number;
  column: number;
  indent: number;
  /** How many checkboxes it is nested in. */
  depth: number;
  state: (typeof STATES)[keyof typeof STATES];
  label: string | null;
  /** Without the label. */
  text: string;
}

const ITEM = /^([ \t>]{0,400})(?:[-*+]|(\d{1,9})[.)])[ \t]{1,4}(?:\[([ xX~-])\]\*?(?=\s|$))?/;
const LABEL =
  /^[*_`[]{0,3}(?:task {1,3})?([A-Z]{1,6}-?\d{1,4}(?:\.\d{1,4}){0,5}[a-z]?|\d{1,3}(?:\.\d{1,3}){0,5})[*_`\]]{0,3}([.:)]?)[*_]{0,2}(?:\s{1,5}([-–—:]\s)?|$)/i;

/** Splits `T-2: text`, `**AC-1.1** text` or `2.1 text`. `UTF-8 support` and `3 retries` have no label. */
export function splitLabel(whole: string): { label: string | null; text: string } {
  const [matched, label = '', stop, dash] = LABEL.exec(whole) ?? [];
  const marked = Boolean(stop || dash) || /^([*_`[]|task )/i.test(whole);
  const isLabel = /^\d/.test(label)
    ? marked || /\.[1-9]/.test(label)
    : /^[A-Z]+[-\d]/.test(label) && (marked || /^(?:(?:T|TASK|US|N?FR|AC|REQ)-?\d|[A-Z]-\d|[A-Z]+-0)/.test(label));
  if (!isLabel) return { label: null, text: whole };
  const text = whole.slice(matched!.length).trim();
  // In `**T-1: title**` the emphasis closes after the title.
  const unclosed = whole.startsWith('**') && !matched!.slice(2).includes('**');
  return { label, text: unclosed ? text.replace('**', '') : text };
}

export const sameLabel = (a: string, b: string) => labelKey(a) === labelKey(b);

/** `T-01`, `t1` and `T1` are one label. */
export const labelKey = (label: string) => label.toUpperCase().replace(/^([A-Z]*)[- ]?0*(?=\d)/, '$1');

export const indentOf = (line: string) => /^[ \t>]*/.exec(line)![0].replaceAll('\t', '    ').length;

export function checkboxesIn(body: string): Checkbox[] {
  if (!/\[[ xX~-]\]/.test(body)) return [];
  const lines = body.split('\n');
  const fenced = fencedLines(lines);
  const found: Checkbox[] = [];
  const open: number[] = [];
  let inList = false;
  lines.forEach((line, index) => {
    if (fenced[index] || !line.trim()) return;
    const [matched, , number, mark] = ITEM.exec(line) ?? [];
    const indent = indentOf(line);
    // Four spaces with no list around them make a code block.
    if (!inList && indent >= 4) return;
    inList = matched !== undefined || (inList && indent > 0);
    while (open.length && open.at(-1)! >= indent) open.pop();
    if (!mark) return;
    const { label, text } = splitLabel(line.slice(matched!.length).trim());
    const [column, state] = [matched!.lastIndexOf('[') + 1, STATES[mark as keyof typeof STATES]];
    found.push({ line: index + 1, column, indent, depth: open.length, state, label: label ?? number ?? null, text });
    open.push(indent);
  });
  return found;
}

/** Obsolete items count for nothing. */
export function tally(boxes: Checkbox[]): { done: number; total: number } {
  return {
    done: boxes.filter(({ state }) => state === 'done').length,
    total: boxes.filter(({ state }) => state !== 'obsolete').length,
  };
}

export function withMark(body: string, { line, column }: Checkbox, mark: string): string {
  const lines = body.split('\n');
  const text = lines[line - 1]!;
  return lines.with(line - 1, text.slice(0, column) + mark + text.slice(column + 1)).join('\n');
}
