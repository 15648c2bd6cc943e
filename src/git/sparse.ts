import fs from 'node:fs';
import { join } from 'node:path';
import { unlessRefused } from '../model/errors.js';
import { gitFoldersOf } from './git-folders.js';
import { git, literal } from './run.js';

/** The index, with paths relative to `cwd`. In a checkout that is not sparse, it gives nothing and starts no git. */
function entriesIfSparse(cwd: string, pathspecs: string[] = []) {
  const folders = unlessRefused(() => gitFoldersOf(cwd));
  if (!folders || !fs.existsSync(join(folders.gitDir, 'info', 'sparse-checkout'))) return [];
  const output = git(cwd, ['ls-files', '-z', '-t', '--stage', '--', ...pathspecs]);
  return [...output.matchAll(/(?<=^|\0)(\w) \d+ (\w+) \d\t([^\0]*)/g)].map(([, tag, blob, path]) => ({
    isOutside: tag === 'S',
    isUnmerged: tag === 'M',
    blob: blob!,
    path: path!,
  }));
}

/** The files that a sparse checkout leaves out. */
export const filesOutsideCone = (cwd: string, ...pathspecs: string[]): { blob: string; path: string }[] =>
  entriesIfSparse(cwd, pathspecs).filter((entry) => entry.isOutside);

/** A merge or a reset takes the work's own files off the disk if they are outside the cone. This puts them back. */
export function keepingFilesOnDisk(cwd: string, change: () => unknown): void {
  const wereThere = new Set(entriesIfSparse(cwd).flatMap(({ isOutside, path }) => (isOutside ? [] : path)));
  change();
  const hidden = entriesIfSparse(cwd).filter(
    ({ isOutside, isUnmerged, path }) =>
      (isOutside || isUnmerged) && wereThere.has(path) && !fs.existsSync(join(cwd, path)),
  );
  if (!hidden.length) return;
  // AUTO_MERGE is git's name for the result of a merge, with its conflict markers.
  const source = hidden.some((entry) => entry.isUnmerged) ? ['--source=AUTO_MERGE'] : [];
  git(cwd, ['restore', ...source, '--ignore-skip-worktree-bits', '--pathspec-from-file=-', '--pathspec-file-nul'], {
    input: hidden.map(({ path }) => literal(path)).join('\0'),
  });
}
