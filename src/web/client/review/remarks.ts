import type { FeedbackRecord } from '../../../operations/threads/records.js';
import type { WorkState } from '../../../operations/board/background-runs.js';

// The lines of a diff, and which of them a remark is on.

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

/** The line of a saved remark, as the server has followed it. Null for one that is on no line, or whose line is gone. */
export function lineOfRemark({ code }: FeedbackRecord): DiffLine | null {
  return code?.line ? { path: code.path, number: code.line, isRemoved: code.removed, code: code.text ?? '' } : null;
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
