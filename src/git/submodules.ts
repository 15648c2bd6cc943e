import fs from 'node:fs';
import { join } from 'node:path';
import { unlessFailing, unlessRefused } from '../model/errors.js';
import { dirtyFiles, headOf, isTracked } from './commits.js';
import { gitFoldersOf } from './git-folders.js';
import { FETCH_SECONDS, git, linesOfOutput, literal } from './run.js';

interface Pointer {
  /** From the top of the checkout. */
  path: string;
  /** The commit that the index has for it. */
  commit: string;
}

export const hasSubmodules = (cwd: string) => fs.existsSync(join(cwd, '.gitmodules'));

/** Of one that is in conflict, our side counts, or else theirs. */
function pointersIn(cwd: string, which: '--stage' | '--unmerged' = '--stage'): Pointer[] {
  const entries = [...git(cwd, ['ls-files', '-z', which]).matchAll(/(?<=^|\0)160000 (\w+) [023]\t([^\0]*)/g)];
  const commits = new Map(entries.toReversed().map(([, commit, path]) => [path!, commit!]));
  return [...commits].map(([path, commit]) => ({ path, commit })).toReversed();
}

const isCheckedOut = (folder: string) => fs.existsSync(join(folder, '.git'));

export const checkedOutSubmodules = (cwd: string) =>
  hasSubmodules(cwd) ? pointersIn(cwd).filter(({ path }) => isCheckedOut(join(cwd, path))) : [];

/** `git add` refuses these. */
export const emptyConflictedSubmodules = (cwd: string) =>
  pointersIn(cwd, '--unmerged').filter(({ path }) => !isCheckedOut(join(cwd, path)));

const isInStep = (cwd: string, { path, commit }: Pointer) => headOf(join(cwd, path)) === commit;

/** Puts a submodule at the commit that the index has for it, which git may have to fetch. */
export function bringInStep(cwd: string, pointer: Pointer): void {
  if (isInStep(cwd, pointer)) return;
  git(cwd, ['submodule', '-q', 'update', '--checkout', '--recursive', '--', literal(pointer.path)], {
    seconds: FETCH_SECONDS,
  });
}

/** Where its repository is in git's own folder, a submodule's files can be checked out again. */
function deleteIfClean(folder: string): void {
  const isClean = !dirtyFiles(folder).length && !uncommittedInSubmodules(folder).length;
  if (isClean && fs.statSync(join(folder, '.git')).isFile()) fs.rmSync(folder, { recursive: true });
}

/** A merge moves or removes only a submodule's pointer. Left as it was, the submodule would pass for a change back. */
export function keepingSubmodulesInStep(cwd: string, change: () => unknown): void {
  const wereInStep = checkedOutSubmodules(cwd).filter((each) => isInStep(cwd, each));
  change();
  const pointers = wereInStep.length ? pointersIn(cwd) : [];
  for (const { path } of wereInStep) {
    const pointer = pointers.find((each) => each.path === path);
    // One that cannot be fetched stays among `staleSubmodules`.
    if (pointer) unlessRefused(() => bringInStep(cwd, pointer));
    else if (isCheckedOut(join(cwd, path)) && !isTracked(cwd, path)) deleteIfClean(join(cwd, path));
  }
}

/** Those at a commit that their pointer once had. Either a merge has left them behind, or someone took them back. */
export function staleSubmodules(cwd: string): string[] {
  const onceHad = (path: string) =>
    git(cwd, ['log', '-1', '--format=%H', `--find-object=${headOf(join(cwd, path))}`, 'HEAD', '--', literal(path)]);
  return checkedOutSubmodules(cwd).flatMap((each) => (!isInStep(cwd, each) && onceHad(each.path) ? each.path : []));
}

/** The uncommitted files inside submodules, at any depth. Git's status in the checkout shows little or none of them. */
export function uncommittedInSubmodules(cwd: string): string[] {
  return pointersIn(cwd).flatMap(({ path }) => {
    const folder = join(cwd, path);
    const files = isCheckedOut(folder)
      ? [...dirtyFiles(folder), ...uncommittedInSubmodules(folder)]
      : (unlessFailing(() => fs.readdirSync(folder)) ?? []);
    return files.map((file) => `${path}/${file}`);
  });
}

/** Git keeps a submodule's repository under `modules`, also once the submodule is emptied or removed. */
function repositoriesUnder(folder: string): string[] {
  if (fs.existsSync(join(folder, 'HEAD'))) return [folder, ...repositoriesUnder(join(folder, 'modules'))];
  return (unlessFailing(() => fs.readdirSync(folder)) ?? []).flatMap((name) => repositoriesUnder(join(folder, name)));
}

/** Also those that no .gitmodules names. */
const submoduleFolders = (cwd: string): string[] =>
  pointersIn(cwd)
    .map(({ path }) => join(cwd, path))
    .filter(isCheckedOut)
    .flatMap((folder) => [folder, ...submoduleFolders(folder)]);

/** Git may fetch a submodule's commit by its name, with no branch. The log of HEAD tells that from a commit made here. */
function hasUnpushed(gitDir: string): boolean {
  // Its own working folder may be gone.
  const ask = (...args: string[]) => git(gitDir, ['--git-dir=.', '--work-tree=.', ...args]);
  const moves = linesOfOutput(
    ask('log', '-g', '--no-show-signature', '--format=%H %gs', '--ignore-missing', 'HEAD', '--'),
  );
  const head = moves[0]?.split(' ')[0];
  const wasFetched = head && moves.findLast((move) => move.startsWith(head))!.startsWith(`${head} checkout:`);
  return ask('rev-list', '-n', '1', '--all', '--not', '--remotes', '--tags', ...(wasFetched ? [head] : [])) !== '';
}

/** The submodules with commits or stashes that may be nowhere else: each one's folder, or else that of its repository. */
export function unpushedSubmodules(cwd: string): string[] {
  const folders = new Map([
    ...repositoriesUnder(join(gitFoldersOf(cwd).gitDir, 'modules')).map((gitDir) => [gitDir, gitDir] as const),
    ...submoduleFolders(cwd).map((folder) => [gitFoldersOf(folder).gitDir, folder] as const),
  ]);
  return [...folders].flatMap(([gitDir, folder]) => (hasUnpushed(gitDir) ? folder : []));
}

/** What removing a checkout would destroy inside its submodules. */
export const workInSubmodules = (cwd: string) => [...uncommittedInSubmodules(cwd), ...unpushedSubmodules(cwd)];
