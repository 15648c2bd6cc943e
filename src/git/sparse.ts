import fs from 'node:fs';
import { join } from 'node:path';
import { unlessRefused } from '../model/errors.js';
import { gitFoldersOf } from './git-folders.js';
import { git } from './run.js';

/** The files that a sparse checkout leaves out, with paths relative to `cwd`. In any other folder, git is not started. */
export function filesOutsideCone(cwd: string, ...pathspecs: string[]): { blob: string; path: string }[] {
  const folders = unlessRefused(() => gitFoldersOf(cwd));
  if (!folders || !fs.existsSync(join(folders.gitDir, 'info', 'sparse-checkout'))) return [];
  const output = git(cwd, ['ls-files', '-z', '-t', '--stage', '--', ...pathspecs]);
  return [...output.matchAll(/(?<=^|\0)S \d+ (\w+) \d\t([^\0]*)/g)].map(([, blob, path]) => ({
    blob: blob!,
    path: path!,
  }));
}
