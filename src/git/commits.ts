import fs from 'node:fs';
import { join } from 'node:path';
import { gitFoldersOf } from './git-folders.js';
import { isRepository, leftOutIn } from './left-out.js';
import { looseRef } from './refs.js';
import { fields, git, gitIfAny, linesOfOutput, literal } from './run.js';

/** Null when there is no such commit, as before the first. */
export const commitNamed = (cwd: string, name: string) =>
  looseRef(cwd, name)?.commit ?? gitIfAny(cwd, ['rev-parse', '-q', '--verify', '--end-of-options', `${name}^{commit}`]);

/** Null before the first commit. */
export const headOf = (cwd: string) => commitNamed(cwd, 'HEAD');

/** The commit that an unfinished merge brings in, or null. MERGE_HEAD is a file even under reftable. */
export const mergeHeadOf = (cwd: string) =>
  fs.existsSync(join(gitFoldersOf(cwd).gitDir, 'MERGE_HEAD')) ? commitNamed(cwd, 'MERGE_HEAD') : null;

/** The files as the last merge left them, with any markers. Only git's default way of merging records that. */
export const mergeResultOf = (cwd: string) => gitIfAny(cwd, ['rev-parse', '-q', '--verify', 'AUTO_MERGE']);

/** The name of the tree with no files, which depends on the repository's kind of hash. */
export const emptyTree = (cwd: string) => git(cwd, ['hash-object', '-t', 'tree', '--stdin'], { input: '' }).trim();

export const isTracked = (cwd: string, path: string) => git(cwd, ['ls-files', '--', literal(path)]) !== '';

/** The files under `cwd` that git has or would add. */
export const visibleFiles = (cwd: string) =>
  fields(git(cwd, ['ls-files', '-z', '--cached', '--others', '--exclude-standard']));

export function branchOf(cwd: string): string | null {
  const { ref } = looseRef(cwd, 'HEAD') ?? { ref: gitIfAny(cwd, ['symbolic-ref', '-q', 'HEAD']) };
  return ref?.replace('refs/heads/', '') ?? null;
}

/** With several others, it is the base of a merge with all of them. */
export const mergeBase = (cwd: string, commit: string, ...others: string[]) =>
  gitIfAny(cwd, ['merge-base', commit, ...others]);

/** More than one means that the others have parted, and the commit has merged each of them. */
export const allMergeBases = (cwd: string, commit: string, ...others: string[]) =>
  linesOfOutput(gitIfAny(cwd, ['merge-base', '--all', commit, ...others]) ?? '');

const pathsWithStages = (cwd: string, which: string) => [
  ...new Set(fields(git(cwd, ['ls-files', '-z', which])).map((entry) => entry.slice(entry.indexOf('\t') + 1))),
];

export const unmergedFiles = (cwd: string) => pathsWithStages(cwd, '--unmerged');

/** The files that the last merge left unmerged, and that have been staged since. */
export const stagedConflicts = (cwd: string) => pathsWithStages(cwd, '--resolve-undo');

export const ignoredAmong = (cwd: string, paths: string[]) =>
  paths.length ? fields(git(cwd, ['check-ignore', '-z', '--stdin'], { input: paths.join('\0'), answers: [1] })) : [];

/** Paths from the top of the checkout: changed, staged or untracked. A submodule counts only if it is at another commit. */
export function dirtyFiles(cwd: string, untracked: 'all' | 'no' = 'all'): string[] {
  const isLeftOut = leftOutIn(cwd);
  const args = ['status', '--porcelain', '-z', `-u${untracked}`, '--no-renames', '--ignore-submodules=dirty'];
  return fields(git(cwd, args))
    .filter((entry) => !(entry.startsWith('??') && isLeftOut?.(entry.slice(3))))
    .map((entry) => entry.slice(3));
}

/** The files of which the index has a version that neither the last commit nor the checkout has. */
export const stagedOnly = (cwd: string) =>
  fields(git(cwd, ['status', '--porcelain', '-z', '-uno', '--no-renames']))
    .filter((entry) => /^[AM][MD]/.test(entry))
    .map((entry) => entry.slice(3));

/** The untracked repositories among `dirtyFiles`, without the slash at their ends. */
export const nestedRepositories = (dirty: string[]) => dirty.filter(isRepository).map((path) => path.slice(0, -1));

/** The names, such as `stash@{0}`, of the stashes that were made on a branch. All worktrees share one list. */
export function stashesOn(cwd: string, branch: string): string[] {
  if (!commitNamed(cwd, 'refs/stash')) return [];
  const stashes = linesOfOutput(git(cwd, ['log', '-g', '--no-show-signature', '--format=%gs', 'refs/stash', '--']));
  return stashes.flatMap((subject, i) => (subject.split(':')[0]!.endsWith(` ${branch}`) ? `stash@{${i}}` : []));
}

/** Commits what has changed in one folder, and nothing else. */
export function commitFolder(cwd: string, folder: string, message: string): void {
  if (!dirtyFiles(cwd).some((path) => path.startsWith(`${folder}/`))) return;
  git(cwd, ['add', '-A', '--sparse', '--', literal(folder)]);
  git(cwd, ['commit', '-q', '-F', '-', '--', literal(folder)], { input: message });
}

/** False too for a commit that git no longer has. */
export function isAncestor(cwd: string, older: string, newer: string): boolean {
  try {
    return gitIfAny(cwd, ['merge-base', '--is-ancestor', older, newer]) !== null;
  } catch (error) {
    if (commitNamed(cwd, older) === null) return false;
    throw error;
  }
}

const MOST_MOVES = 50;

/** The commits that HEAD has been on since a time, by its log, with the one that it was on then. */
export function checkedOutSince(cwd: string, time: number): string[] {
  const args = ['log', '-g', '--no-show-signature', '--date=unix', '--format=%H %gd', '-n', String(MOST_MOVES)];
  const log = commitNamed(cwd, 'HEAD') ? git(cwd, args) : '';
  const moves = [...log.matchAll(/^(\w+) .*\{(\d+)\}$/gm)].map(([, commit, at]) => ({
    commit: commit!,
    at: Number(at),
  }));
  const before = moves.findIndex(({ at }) => at < Math.floor(time / 1000));
  return [...new Set(moves.slice(0, before < 0 ? undefined : before + 1).map(({ commit }) => commit))];
}
