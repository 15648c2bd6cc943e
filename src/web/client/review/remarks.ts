import type { WorkState } from '../../../operations/runs/background-runs.js';

// A remark on a line of a diff is ordinary feedback. Its text starts with the line's place, and ends by quoting the line.

export type FileChange = NonNullable<WorkState['worktree']>['changes'][number];

export interface DiffLine {
  path: string;
  /** In the new file or, if it was removed, in the old one. */
  number: number;
  isRemoved: boolean;
  code: string;
}

export interface Row {
  kind: string;
  text: string;
  /** Null for the head of a hunk. */
  line: DiffLine | null;
}

const KINDS: Record<string, string> = { '+': 'added', '-': 'removed', ' ': 'same' };
const REMARK = /^`(.+?):(\d+)`( \(removed\))?: ?([^]*?)(?:\n\n {4}(.*))?$/;

export function rowsOf({ path, patch }: FileChange): Row[] {
  let before = 0;
  let after = 0;
  return patch.split('\n').map((text) => {
    const hunk = /^@@ -(\d+)\S* \+(\d+)/.exec(text);
    if (hunk) [before, after] = [Number(hunk[1]), Number(hunk[2])];
    const kind = KINDS[text[0]!];
    if (!kind) return { kind: 'hunk', text, line: null };
    const isRemoved = kind === 'removed';
    const number = isRemoved ? before : after;
    if (kind !== 'added') before++;
    if (!isRemoved) after++;
    return { kind, text, line: { path, number, isRemoved, code: text.slice(1).trim() } };
  });
}

export const placeOf = ({ path, number, isRemoved }: DiffLine) =>
  `\`${path}:${number}\`${isRemoved ? ' (removed)' : ''}`;

export const remarkOn = (line: DiffLine, text: string) =>
  `${placeOf(line)}:${text && ` ${text}`}${line.code && `\n\n    ${line.code}`}`;

/** Null for feedback that is on no line of a diff. */
export function readRemark(content: string): { line: DiffLine; text: string } | null {
  const [, path, number, removed, text = '', code = ''] = REMARK.exec(content) ?? [];
  return path ? { line: { path, number: Number(number), isRemoved: Boolean(removed), code }, text } : null;
}

/** The nearest row that still reads as that line did. A blank line must be where it was. */
export function rowOf(rows: Row[], { path, number, isRemoved, code }: DiffLine): Row | undefined {
  const distance = ({ line }: Row) => Math.abs(line!.number - number);
  return rows
    .filter(({ line }) => line?.path === path && line.isRemoved === isRemoved && line.code === code)
    .filter((row) => code || distance(row) === 0)
    .sort((a, b) => distance(a) - distance(b))[0];
}
