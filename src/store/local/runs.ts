import fs from 'node:fs';
import { join } from 'node:path';
import { uniqueName } from '../../formats/file-names.js';
import { codeOf, unlessFailing } from '../../model/errors.js';
import type { Sql } from '../cache/sqlite.js';
import { inside, localFolder, lstat } from '../files/disk.js';
import { takeLock } from './write-lock.js';

const LOG_TAIL_BYTES = 200_000;
/** Long enough to outlast someone who is only asking whether it runs. */
const PATIENCE_MS = 300;

/** Relative to the workspace folder. */
export const runLogPath = (id: string) => `local/runs/${uniqueName(id)}.log`;
const lockPath = (id: string) => `local/runs/${uniqueName(id)}.lock`;

export const hasRunLog = (dir: string, id: string) => Boolean(lstat(join(dir, runLogPath(id))));

export function appendRunLog(dir: string, id: string, text: string): void {
  fs.appendFileSync(inside(dir, runLogPath(id)), text);
}

const FIRST_TRIES = 'local/runs/first-tries.txt';

export const noteFirstTry = (dir: string, time: Date, passed: boolean) =>
  fs.appendFileSync(inside(dir, FIRST_TRIES), `${time.toISOString()} ${passed ? 'passed' : 'failed'}\n`);

/** Whether each run of this checkout since then passed its checks at the first try. */
export const firstTriesSince = (dir: string, since: string): boolean[] =>
  (lstat(join(dir, FIRST_TRIES)) ? fs.readFileSync(inside(dir, FIRST_TRIES), 'utf8').split('\n') : [])
    .filter((line) => line >= since)
    .map((line) => line.endsWith('passed'));

/** The end of the log, or null when no agent has run on the issue. */
export function readRunLog(dir: string, id: string): string | null {
  if (!hasRunLog(dir, id)) return null;
  const fd = fs.openSync(inside(dir, runLogPath(id)), 'r');
  try {
    const size = fs.fstatSync(fd).size;
    const tail = Buffer.alloc(LOG_TAIL_BYTES);
    return tail.toString('utf8', 0, fs.readSync(fd, tail, 0, tail.length, Math.max(0, size - tail.length)));
  } finally {
    fs.closeSync(fd);
  }
}

/** Null when another run has the issue. The lock dies with its process, so a killed run can always be resumed. */
export function takeRunLock(dir: string, id: string, waitMs = PATIENCE_MS): Sql | null {
  localFolder(dir, 'runs');
  try {
    return takeLock(dir, lockPath(id), waitMs);
  } catch (error) {
    if (codeOf(error) === 'SQLITE_BUSY') return null;
    throw error;
  }
}

export function isRunning(dir: string, id: string): boolean {
  if (!lstat(join(dir, lockPath(id)))) return false;
  // A sandbox may not let us try the lock, and there an agent is what runs.
  const lock = unlessFailing(() => takeRunLock(dir, id, 0));
  lock?.close();
  return !lock;
}
