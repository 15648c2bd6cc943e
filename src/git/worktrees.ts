import fs from 'node:fs';
import { devNull } from 'node:os';
import { join, resolve } from 'node:path';
import { unlessFailing, unlessRefused } from '../model/errors.js';
import { branchOf, commitNamed, headOf, ignoredAmong, unmergedFiles } from './commits.js';
import { gitFoldersOf } from './git-folders.js';
import { fields, git, gitFailure, gitIfAny, literal, runGit, whyGitIsTooOld } from './run.js';
import { keepingFilesOnDisk } from './sparse.js';
import { keepingSubmodulesInStep } from './submodules.js';

export interface GitWorktree {
  path: string;
  branch: string | null;
  head: string;
}

/** The worktrees that were added to the clone. Git lists the main checkout first, and has no folder for them until there is one. */
function entriesOf(cwd: string): string[] {
  if (!fs.existsSync(join(gitFoldersOf(cwd).commonDir, 'worktrees'))) return [];
  return git(cwd, ['worktree', 'list', '--porcelain']).split('\n\n').slice(1);
}

const entryOf = (cwd: string, path: string) =>
  entriesOf(cwd).find((each) => resolve(/^worktree (.*)/.exec(each)?.[1] ?? '') === path);

/** Why a worktree is locked, which may be ''. Null if it is not. Git locks one as `initializing` while it makes it. */
export function lockOf(cwd: string, path: string): string | null {
  return /^locked ?(.*)$/m.exec(entryOf(cwd, path) ?? '')?.[1] ?? null;
}

/** Those whose folder still exists. */
export function gitWorktrees(cwd: string): GitWorktree[] {
  return entriesOf(cwd).flatMap((entry) => {
    const value = (key: string) => new RegExp(`^${key} (.*)$`, 'm').exec(entry)?.[1] ?? null;
    const [path, head, branch] = [value('worktree'), value('HEAD'), value('branch')];
    return path && head && fs.existsSync(path)
      ? { path: resolve(path), head, branch: branch?.replace('refs/heads/', '') ?? null }
      : [];
  });
}

/** Makes the branch at HEAD, unless it is left from before. */
export function addWorktree(cwd: string, path: string, branch: string): void {
  const isNew = !commitNamed(cwd, `refs/heads/${branch}`);
  // Git still knows a worktree whose folder was deleted, and would refuse its place and its branch.
  if (!fs.existsSync(path) && entryOf(cwd, path)) git(cwd, ['worktree', 'remove', '--force', path]);
  git(cwd, ['worktree', 'add', '-q', ...(isNew ? ['--no-track', '-b', branch, path, 'HEAD'] : [path, branch])]);
}

/** Deletes a branch that the worktree may be on, and leaves the worktree at its commit. */
export function dropBranch(cwd: string, { path, head }: GitWorktree, branch: string): void {
  git(path, ['update-ref', '--no-deref', 'HEAD', head]);
  // Git keeps a branch that another worktree is on.
  gitIfAny(cwd, ['branch', '-q', '-D', branch]);
}

/** A scratch checkout has none of what hooks rely on, such as installed packages. */
const WITHOUT_HOOKS = ['-c', `core.hooksPath=${devNull}`];

export const addScratchWorktree = (cwd: string, path: string, commit: string) =>
  git(cwd, [...WITHOUT_HOOKS, 'worktree', 'add', '-q', '--force', '--detach', path, commit]);

/** A setting such as `--squash` there would have git do something else, and report success. */
function withoutMergeOptions(cwd: string): string[] {
  const branch = branchOf(cwd);
  return branch ? ['-c', `branch.${branch}.mergeOptions=`] : [];
}

/** A commit with the files of `commit` that also descends from `merged`, so that a merge into it starts from there. */
export const withAncestor = (cwd: string, commit: string, merged: string) =>
  git(cwd, ['commit-tree', '--no-gpg-sign', '-m', 'Base', '-p', commit, '-p', merged, `${commit}^{tree}`]).trim();

/** Has a checkout's files follow a merge or a reset, where git by itself would not. */
const keepingCheckout = (cwd: string, change: () => unknown) =>
  keepingSubmodulesInStep(cwd, () => keepingFilesOnDisk(cwd, change));

/** Stages the merge. It is no failure when files are left unmerged. */
export function stageMerge(cwd: string, commit: string, how: '--squash' | '--no-commit'): void {
  const args = [
    ...WITHOUT_HOOKS,
    ...withoutMergeOptions(cwd),
    '-c',
    'rerere.enabled=false',
    'merge',
    how,
    '--ff',
    commit,
  ];
  keepingCheckout(cwd, () => {
    const { status, stdout, stderr } = runGit(cwd, args, { answers: [1] });
    if (status && !unmergedFiles(cwd).length) throw gitFailure(['merge'], `${stderr}${String(stdout)}`.trim());
  });
}

export const abortMerge = (cwd: string) => keepingCheckout(cwd, () => git(cwd, [...WITHOUT_HOOKS, 'merge', '--abort']));

/** Takes back the commits after `commit`. Git refuses if that would lose a change that is not committed. */
export const takeBackTo = (cwd: string, commit: string) =>
  keepingCheckout(cwd, () => git(cwd, ['reset', '-q', '--keep', commit]));

export function commitScratch(cwd: string, parent: string, message: string): void {
  git(cwd, ['update-ref', '--no-deref', 'HEAD', parent]);
  git(cwd, ['add', '-A', '--sparse']);
  git(cwd, [...WITHOUT_HOOKS, 'commit', '-q', '--allow-empty', '-F', '-'], { input: message });
}

export function fastForward(cwd: string, commit: string): void {
  const settings = [...WITHOUT_HOOKS, ...withoutMergeOptions(cwd), '-c', 'merge.autoStash=false'];
  git(cwd, [...settings, 'merge', '-q', '--ff-only', '--no-overwrite-ignore', commit]);
  if (headOf(cwd) !== commit) throw gitFailure(['merge'], 'it reported success, and did not move the branch.');
}

/** Apart from the fast-forward, which holds the write lock: a hook may well run sudocode. As in git, its failure changes nothing. Returns any warnings. */
export function runPostMergeHook(cwd: string): string[] {
  const hasRun = unlessRefused(() => git(cwd, ['hook', 'run', '--ignore-missing', 'post-merge', '--', '0'])) !== null;
  const tooOld = !hasRun && whyGitIsTooOld();
  return tooOld ? [`No post-merge hook was run: ${tooOld}`] : [];
}

/** The ignored files that a file of patterns names. */
export const includedFiles = (cwd: string, patterns: string) =>
  ignoredAmong(cwd, fields(git(cwd, ['ls-files', '-z', '--others', '--ignored', `--exclude-from=${patterns}`])));

export const restoreFiles = (cwd: string, paths: string[], from = 'HEAD') =>
  paths.length && git(cwd, ['restore', `--source=${from}`, '--staged', '--worktree', '--', ...paths.map(literal)]);

export const stageFiles = (cwd: string, paths: string[]) =>
  paths.length && git(cwd, ['add', '-A', '--sparse', '--', ...paths.map(literal)]);

/** Stores a file's content as `git add` would, and returns the blob's name. */
export const storeBlob = (cwd: string, path: string, bytes: Buffer) =>
  git(cwd, ['hash-object', '-w', '--stdin', `--path=${path}`], { input: bytes }).trim();

/** Puts a blob in the index, and leaves the file alone. */
export const stageBlob = (cwd: string, path: string, blob: string) =>
  git(cwd, ['update-index', '--add', '--cacheinfo', `100644,${blob},${path}`]);

export const blobNamed = (cwd: string, name: string) => gitIfAny(cwd, ['rev-parse', '-q', '--verify', name]) ?? '';

/** The files and folders of a checkout that git ignores. A folder ends with a slash. */
export const ignoredIn = (cwd: string) =>
  fields(git(cwd, ['ls-files', '-z', '--others', '--ignored', '--exclude-standard', '--directory']));

/** Git for Windows before 2.54 follows a junction as it deletes, and would empty the folder that it leads to. */
function unlinkLinks(folder: string): void {
  for (const entry of unlessFailing(() => fs.readdirSync(folder, { withFileTypes: true })) ?? []) {
    const path = join(folder, entry.name);
    if (entry.isSymbolicLink()) fs.unlinkSync(path);
    else if (entry.isDirectory()) unlinkLinks(path);
  }
}

/**
 * Removes it with all that it holds, locked or not. The caller has made sure that nothing there is wanted.
 * On Windows a terminal or a watcher can keep its folder from going. Once git has let go of it, that is no failure.
 */
export function dropWorktree(cwd: string, path: string): void {
  unlinkLinks(path);
  try {
    git(cwd, ['worktree', 'remove', '--force', '--force', path]);
  } catch (error) {
    if (entryOf(cwd, path)) throw error;
    unlessFailing(() => fs.rmSync(path, { recursive: true, force: true, maxRetries: 3 }));
  }
}

/** Whether a folder has no file at any depth, as one that could not be deleted with its worktree. */
export const isEmptyFolder = (path: string) =>
  unlessFailing(() =>
    fs.readdirSync(path, { recursive: true, withFileTypes: true }).every((entry) => entry.isDirectory()),
  ) ?? false;
