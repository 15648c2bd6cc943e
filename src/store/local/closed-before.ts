import { unlessFailing } from '../../model/errors.js';
import { LIMITS } from '../../model/limits.js';
import { readInside, replaceFile } from '../files/disk.js';

// What was closed in this checkout, and may be open again before any commit has seen it closed. `tidy` must know that.

const FILE = 'local/closed-before.json';

/** By id, the last time at which it is known to have been closed. */
export const closedBeforeIn = (dir: string) =>
  unlessFailing(() => new Map(JSON.parse(String(readInside(dir, FILE, LIMITS.markdownBytes))) as [string, string][])) ??
  new Map<string, string>();

export function noteClosedBefore(dir: string, ids: string[], now: Date): void {
  const added = ids.map((id) => [id, now.toISOString()] as const);
  if (added.length) replaceFile(dir, FILE, JSON.stringify([...new Map([...closedBeforeIn(dir), ...added])]));
}
