import type { WorkState } from '../../../operations/board/background-runs.js';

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
    if (hunk) {
      before = Number(hunk[1]);
      after = Number(hunk[2]);
    }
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

/** The row that still reads as that line did: in its place, or else the only one, unless it has no word to know it by. */
export function rowOf(rows: Row[], { path, number, isRemoved, code }: DiffLine): Row | undefined {
  const alike = rows.filter(({ line }) => line?.path === path && line.isRemoved === isRemoved && line.code === code);
  const inPlace = alike.find(({ line }) => line!.number === number);
  return inPlace ?? (alike.length === 1 && /\w/.test(code) ? alike[0] : undefined);
}

/** Where a line stands in the diff now. Null once it has left it. */
export function lineNow(changes: FileChange[], line: DiffLine): DiffLine | null {
  const file = changes.find(({ path }) => path === line.path);
  return (file && rowOf(rowsOf(file), line)?.line) ?? null;
}
