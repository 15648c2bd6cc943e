import fs from 'node:fs';
import { join } from 'node:path';
import { asBytes, type Bytes } from '../formats/jsonl-file.js';
import { unlessFailing } from '../model/errors.js';
import { onDisk } from '../store/files/on-disk.js';
import { isOffline, NeedsFetch } from '../store/offline.js';
import type { OpenBlobs } from '../store/repository.js';
import { asInput, FETCH_SECONDS, git, gitFailure, runGit } from './run.js';

// The contents of many of git's objects, from one process.

type Span = { start: number; end: number } | null;
const LONGEST_HEADER = 4096;

/** Where each blob is in the output of `cat-file --batch`. Null for what is missing, or no blob. */
function spansIn(output: Bytes, count: number): Span[] {
  let at = 0;
  return Array.from({ length: count }, () => {
    const head = output.read(at, Math.min(output.length, at + LONGEST_HEADER));
    const length = head.indexOf('\n');
    const [, type, size] = /^[0-9a-f]+ (\w+) (\d+)$/.exec(head.toString('utf8', 0, length)) ?? [];
    const start = at + length + 1;
    at = size ? start + Number(size) + 1 : start;
    return type === 'blob' ? { start, end: at - 1 } : null;
  });
}

function catFile(cwd: string, names: string[], into?: number): Buffer {
  const args = ['cat-file', '--batch'];
  const call = { input: asInput(names.map((name) => name.replaceAll('\n', '?'))), seconds: FETCH_SECONDS };
  const { stdout, stderr } = runGit(cwd, args, { ...call, into });
  // A newer git calls a blob missing that it may not fetch, as if there were none.
  if (isOffline() && stderr.includes('lazy fetching disabled'))
    throw new NeedsFetch(gitFailure(args, stderr.trim()), () => runGit(cwd, args, call));
  return stdout;
}

/** Null for each that does not exist. */
export function readObjects(cwd: string, names: string[]): (Buffer | null)[] {
  if (!names.length) return [];
  const output = catFile(cwd, names);
  return spansIn(asBytes(output), names.length).map((span) => span && output.subarray(span.start, span.end));
}

const partOf = (whole: Bytes, { start, end }: NonNullable<Span>): Bytes => ({
  length: end - start,
  read: (from, to) => whole.read(start + from, Math.min(end, start + to)),
  scan: (from, to, visit) => whole.scan(start + from, start + to, visit),
});

/** The same for large blobs, which go to a temporary file so that they need not fit in memory. */
export function openObjects(cwd: string, names: string[]): OpenBlobs {
  const tmpdir = process.getBuiltinModule('node:os').tmpdir();
  const folder = names.length ? unlessFailing(() => fs.mkdtempSync(join(tmpdir, 'sudocode-blobs-'))) : null;
  if (!folder) return { contents: readObjects(cwd, names).map((bytes) => bytes && asBytes(bytes)), close() {} };
  const close = () => fs.rmSync(folder, { recursive: true, force: true });
  const file = join(folder, 'blobs');
  const fd = fs.openSync(file, 'w');
  try {
    catFile(cwd, names, fd);
    const open = () => onDisk(file, fs.statSync(file));
    return { contents: spansIn(open(), names.length).map((span) => span && partOf(open(), span)), close };
  } catch (error) {
    close();
    throw error;
  } finally {
    fs.closeSync(fd);
  }
}

/** Those of the blobs that a partial clone has. It fetches none. */
export function fetchedAmong(cwd: string, blobs: string[]): Set<string> {
  const args = ['rev-list', '--objects', '--ignore-missing', '--missing=allow-any', '--stdin'];
  return new Set(git(cwd, args, { input: asInput(blobs) }).match(/^[0-9a-f]+/gm));
}
