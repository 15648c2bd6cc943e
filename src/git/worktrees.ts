import fs from 'node:fs';
import { devNull } from 'node:os';
import { resolve } from 'node:path';
import { commitNamed, ignoredAmong } from './commits.js';
import { fields, git, literal, tryGit } from './run.js';

export interface GitWorktree {
  path: string;
  branch: string | null;
  head: string;
}

/** Those whose folder still exists. */
export function gitWorktrees(cwd: string): GitWorktree[] {
  return git(cwd, ['worktree', 'list', '--porcelain'])
    .split('\n\n')
    .flatMap((entry) => {
      const value = (key: string) => new RegExp(`^${key} (.*)$`, 'm').exec(entry)?.[1] ?? null;
      const [path, head, branch] = [value('worktree'), value('HEAD'), value('branch')];
      return path && head && fs.existsSync(path)
        ? { path: resolve(path), head, branch: branch?.replace('refs/heads/', '') ?? null }
        : [];
    });
}

/** Makes the branch at HEAD, unless it is left from before. Returns whether it did. */
export function addWorktree(cwd: string, path: string, branch: string): boolean {
  const isNew = !commitNamed(cwd, `refs/heads/${branch}`);
  // Git still knows a worktree whose folder was deleted, and would refuse its place and its branch.
  if (!fs.existsSync(path)) tryGit(cwd, ['worktree', 'remove', '--force', path]);
  git(cwd, ['worktree', 'add', '-q', ...(isNew ? ['--no-track', '-b', branch, path, 'HEAD'] : [path, branch])]);
  return isNew;
}

export function dropWorktree(cwd: string, path: string, branch: string | null): void {
  git(cwd, ['worktree', 'remove', '--force', path]);
  if (branch) tryGit(cwd, ['branch', '-q', '-D', branch]);
}

/** A scratch checkout has none of what hooks rely on, such as installed packages. */
const WITHOUT_HOOKS = ['-c', `core.hooksPath=${devNull}`];

export const addScratchWorktree = (cwd: string, path: string, commit: string) =>
  git(cwd, [...WITHOUT_HOOKS, 'worktree', 'add', '-q', '--detach', path, commit]);

/** Stages the merge. It is no failure when files are left unmerged. */
export function stageMerge(cwd: string, commit: string, how: '--squash' | '--no-commit'): void {
  const args = [...WITHOUT_HOOKS, '-c', 'rerere.enabled=false', 'merge', how, '--ff', commit];
  if (tryGit(cwd, args).status !== 0 && !git(cwd, ['ls-files', '--unmerged'])) git(cwd, args);
}

export function commitScratch(cwd: string, message: string): void {
  git(cwd, ['add', '-A']);
  git(cwd, [...WITHOUT_HOOKS, 'commit', '-q', '--allow-empty', '-F', '-'], message);
}

export const fastForward = (cwd: string, commit: string) =>
  git(cwd, [
    ...WITHOUT_HOOKS,
    '-c',
    'merge.autoStash=false',
    'merge',
    '-q',
    '--ff-only',
    '--no-overwrite-ignore',
    commit,
  ]);

/** Apart from the fast-forward, which holds the write lock: a hook may well run sudocode. */
export const runPostMergeHook = (cwd: string) =>
  tryGit(cwd, ['hook', 'run', '--ignore-missing', 'post-merge', '--', '0']);

/** The ignored files that a file of patterns names. */
export const includedFiles = (cwd: string, patterns: string) =>
  ignoredAmong(cwd, fields(git(cwd, ['ls-files', '-z', '--others', '--ignored', `--exclude-from=${patterns}`])));

export const restoreFiles = (cwd: string, paths: string[]) =>
  paths.length && git(cwd, ['restore', '--source=HEAD', '--staged', '--worktree', '--', ...paths.map(literal)]);

export const stageFiles = (cwd: string, paths: string[]) =>
  paths.length && git(cwd, ['add', '-A', '--', ...paths.map(literal)]);

/** Puts these bytes in the index, and leaves the file alone. */
export function stageBytes(cwd: string, path: string, bytes: Buffer): void {
  const blob = git(cwd, ['hash-object', '-w', '--stdin', '--no-filters'], bytes).trim();
  git(cwd, ['update-index', '--add', '--cacheinfo', `100644,${blob},${path}`]);
}
