import { unlessFailing } from '../../model/errors.js';
import { LIMITS } from '../../model/limits.js';
import { readInside, replaceFile } from '../files/disk.js';

// What `tidy` has closed in this checkout. Someone may reopen it before any commit has seen it closed.

const FILE = 'local/tidied';

export const tidiedIn = (dir: string) =>
  new Set(
    String(unlessFailing(() => readInside(dir, FILE, LIMITS.markdownBytes)) ?? '')
      .split('\n')
      .filter(Boolean),
  );

export function noteTidied(dir: string, ids: string[]): void {
  if (ids.length) replaceFile(dir, FILE, [...new Set([...tidiedIn(dir), ...ids])].join('\n'));
}
