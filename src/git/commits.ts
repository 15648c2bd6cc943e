import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { fields, git, literal, tryGit } from './run.js';

const answer = (cwd: string, ...args: string[]) => {
  const { status, stdout } = tryGit(cwd, args);
  return status === 0 ? stdout.toString().trim() : null;
};

/** Null when there is no such commit, as before the first. */
export const commitNamed = (cwd: string, name: string) =>
  answer(cwd, 'rev-parse', '-q', '--verify', '--end-of-options', `${name}^{commit}`);

/** Null before the first commit. It throws if git refuses the repository, which must not pass for an empty one. */
export function headOf(cwd: string): string | null {
  const head = commitNamed(cwd, 'HEAD');
  if (!head) git(cwd, ['rev-parse', '--git-dir']);
  return head;
}

export const branchOf = (cwd: string) => answer(cwd, 'symbolic-ref', '-q', 'HEAD')?.replace('refs/heads/', '') ?? null;
export const mergeBase = (cwd: string, a: string, b: string) => answer(cwd, 'merge-base', a, b);

export const unmergedFiles = (cwd: string) => [
  ...new Set(fields(git(cwd, ['ls-files', '-z', '--unmerged'])).map((entry) => entry.slice(entry.indexOf('\t') + 1))),
];

const gitPath = (cwd: string, name: string) => resolve(cwd, git(cwd, ['rev-parse', '--git-path', name]).trim());
const excluded = (path: string) => `:(top,literal,exclude)${path}`;

/** Git has no ignore file for one worktree alone, so we keep a list of what is not its work. */
export const leaveOut = (cwd: string, paths: string[]) =>
  fs.appendFileSync(gitPath(cwd, 'sudocode-left-out'), paths.map((path) => `${path}\0`).join(''));

function itsWork(cwd: string): string[] {
  const list = gitPath(cwd, 'sudocode-left-out');
  const paths = fs.existsSync(list) ? fields(fs.readFileSync(list)) : [];
  // `git add` refuses even to exclude a path that has since been ignored.
  const ignored = new Set(ignoredAmong(cwd, paths));
  return ['--', ':/', ...paths.filter((path) => !ignored.has(path)).map(excluded)];
}

export const ignoredAmong = (cwd: string, paths: string[]) =>
  paths.length ? fields(tryGit(cwd, ['check-ignore', '-z', '--stdin'], paths.join('\0')).stdout) : [];

/** Paths from the top of the checkout: changed, staged or untracked. With `normal`, a new folder is one path. */
export const dirtyFiles = (cwd: string, untracked: 'all' | 'normal' | 'no' = 'all') =>
  fields(git(cwd, ['status', '--porcelain', '-z', `-u${untracked}`, '--no-renames', ...itsWork(cwd)])).map((entry) =>
    entry.slice(3),
  );

export function commitEverything(cwd: string, message: string): void {
  git(cwd, ['add', '-A', ...itsWork(cwd)]);
  if (tryGit(cwd, ['diff', '--cached', '--quiet']).status !== 0 || commitNamed(cwd, 'MERGE_HEAD'))
    git(cwd, ['commit', '-q', '-F', '-'], message);
}

/** Commits what has changed in one folder, and nothing else. */
export function commitFolder(cwd: string, folder: string, message: string): void {
  if (!dirtyFiles(cwd).some((path) => path.startsWith(`${folder}/`))) return;
  git(cwd, ['add', '-A', '--', literal(folder)]);
  git(cwd, ['commit', '-q', '-F', '-', '--', literal(folder)], message);
}

/** The tree that `git add -A` would stage, made without touching the checkout's index. `without` is a folder to leave out. */
export function workingTree(cwd: string, without?: string): string {
  const folder = fs.mkdtempSync(join(tmpdir(), 'sudocode-index-'));
  try {
    const [real, copy] = [gitPath(cwd, 'index'), join(folder, 'index')];
    // Git judges by the index's own time whether a file's time can be trusted.
    if (fs.existsSync(real)) fs.cpSync(real, copy, { preserveTimestamps: true });
    git(cwd, ['add', '-A', ...itsWork(cwd)], undefined, { GIT_INDEX_FILE: copy });
    if (without)
      git(cwd, ['rm', '-rqf', '--cached', '--ignore-unmatch', '--', literal(without)], undefined, {
        GIT_INDEX_FILE: copy,
      });
    return git(cwd, ['write-tree'], undefined, { GIT_INDEX_FILE: copy }).trim();
  } finally {
    fs.rmSync(folder, { recursive: true, force: true });
  }
}

export interface FileStat {
  path: string;
  added: number;
  removed: number;
}

/** Plumbing, so that no setting of the user's changes the output or runs a program. */
const DIFF = ['diff-tree', '-r', '--no-ext-diff', '--no-textconv', '--no-color'];

export function changesBetween(cwd: string, from: string, to: string): FileStat[] {
  return fields(git(cwd, [...DIFF, '--numstat', '-z', '--no-renames', from, to])).map((entry) => {
    const [, added, removed, path] = /^(\S+)\t(\S+)\t(.*)$/s.exec(entry)!;
    return { path: path!, added: Number(added) || 0, removed: Number(removed) || 0 };
  });
}

/** `except` are paths from the top of the checkout, which `cwd` must be. */
export const patchBetween = (cwd: string, from: string, to: string, except: string[]) =>
  git(cwd, [...DIFF, '-p', '-M', from, to, '--', '.', ...except.map(excluded)]);

export const isAncestor = (cwd: string, older: string, newer: string) =>
  answer(cwd, 'merge-base', '--is-ancestor', older, newer) !== null;

/** The nested repositories that are new or at another commit. Git keeps only a pointer to each. */
export const changedRepositories = (cwd: string, from: string, to: string) =>
  [...git(cwd, [...DIFF, '--raw', '-z', '--no-renames', from, to]).matchAll(/:\d+ 160000 [^\0]*\0([^\0]*)/g)].map(
    ([, path]) => path!,
  );
