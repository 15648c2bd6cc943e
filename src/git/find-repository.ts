import fs from 'node:fs';
import { dirname, join, relative, resolve, sep } from 'node:path';
import { unlessRefused } from '../model/errors.js';
import type { Repository } from '../store/repository.js';
import { GitRepository } from './repository.js';
import { git } from './run.js';
import { homeOfWorktree } from './state.js';

const pointer = (file: string) =>
  resolve(
    dirname(file),
    fs
      .readFileSync(file, 'utf8')
      .replace(/^gitdir: /, '')
      .trim(),
  );

/** The git checkout that holds a workspace folder, found without starting git. */
export function findRepository(dir: string): Repository | null {
  for (let root = dirname(dir); ; root = dirname(root)) {
    const marker = join(root, '.git');
    const stats = fs.statSync(marker, { throwIfNoEntry: false });
    // Git links a worktree by absolute paths, which a move of the repository breaks.
    const home = stats?.isFile() && !fs.existsSync(pointer(marker)) && homeOfWorktree(root);
    if (home) unlessRefused(() => git(home, ['worktree', 'repair', root]));
    const gitDir = stats?.isFile() ? pointer(marker) : marker;
    if (stats && fs.existsSync(join(gitDir, 'HEAD'))) return repositoryAt(root, fs.realpathSync.native(gitDir), dir);
    if (dirname(root) === root) return null;
  }
}

function repositoryAt(root: string, gitDir: string, dir: string): Repository {
  const common = join(gitDir, 'commondir');
  const commonDir = fs.existsSync(common) ? fs.realpathSync.native(pointer(common)) : gitDir;
  return new GitRepository(root, gitDir, commonDir, relative(root, dir).split(sep).join('/'));
}
