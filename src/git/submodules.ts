import fs from 'node:fs';
import { join } from 'node:path';
import { unlessFailing, unlessRefused } from '../model/errors.js';
import { dirtyFiles, headOf } from './commits.js';
import { FETCH_SECONDS, git, linesOfOutput, literal } from './run.js';

interface Pointer {
  /** From the top of the checkout. */
  path: string;
  /** The commit that the index has for it. */
  commit: string;
}

export const hasSubmodules = (cwd: string) => fs.existsSync(join(cwd, '.gitmodules'));

function pointersIn(cwd: string): Pointer[] {
  const entries = git(cwd, ['ls-files', '-z', '--stage']).matchAll(/(?<=^|\0)160000 (\w+) [02]\t([^\0]*)/g);
  return [...entries].map(([, commit, path]) => ({ path: path!, commit: commit! }));
}

const isCheckedOut = (folder: string) => fs.existsSync(join(folder, '.git'));

export const checkedOutSubmodules = (cwd: string) =>
  hasSubmodules(cwd) ? pointersIn(cwd).filter(({ path }) => isCheckedOut(join(cwd, path))) : [];

const isInStep = (cwd: string, { path, commit }: Pointer) => headOf(join(cwd, path)) === commit;

/** Puts a submodule at the commit that the index has for it, which git may have to fetch. */
export function bringInStep(cwd: string, pointer: Pointer): void {
  if (isInStep(cwd, pointer)) return;
  git(cwd, ['submodule', '-q', 'update', '--checkout', '--recursive', '--', literal(pointer.path)], {
    seconds: FETCH_SECONDS,
  });
}

/** A merge moves only a submodule's pointer. Left at its old commit, the submodule would pass for a change back. */
export function keepingSubmodulesInStep(cwd: string, change: () => unknown): void {
  const wereInStep = checkedOutSubmodules(cwd).flatMap((each) => (isInStep(cwd, each) ? each.path : []));
  change();
  if (!wereInStep.length) return;
  // One that cannot be fetched stays among `staleSubmodules`.
  for (const each of checkedOutSubmodules(cwd))
    if (wereInStep.includes(each.path)) unlessRefused(() => bringInStep(cwd, each));
}

/** Those at a commit that their pointer once had. Either a merge has left them behind, or someone took them back. */
export function staleSubmodules(cwd: string): string[] {
  const onceHad = (path: string) =>
    git(cwd, ['log', '-1', '--format=%H', `--find-object=${headOf(join(cwd, path))}`, 'HEAD', '--', literal(path)]);
  return checkedOutSubmodules(cwd).flatMap((each) => (!isInStep(cwd, each) && onceHad(each.path) ? each.path : []));
}

interface SubmoduleWork {
  /** From the top of the checkout. */
  path: string;
  /** A file that is `uncommitted`, or a submodule whose `unpushed` commits may be nowhere else. */
  what: 'uncommitted' | 'unpushed';
}

/** Git may fetch a pointer's commit by its name, with no branch. The log of HEAD tells that from a commit made here. */
function hasUnpushed(folder: string, commit: string): boolean {
  const moves = linesOfOutput(git(folder, ['log', '-g', '--no-show-signature', '--format=%H %gs']));
  const wasFetched = moves.findLast((move) => move.startsWith(commit))?.startsWith(`${commit} checkout:`);
  const elsewhere = ['--remotes', '--tags', ...(wasFetched ? [commit] : [])];
  return git(folder, ['rev-list', '-n', '1', '--all', '--not', ...elsewhere]) !== '';
}

/** What removing a checkout would destroy inside its submodules. Git's status there shows little or none of it. */
export function workInSubmodules(cwd: string): SubmoduleWork[] {
  return pointersIn(cwd).flatMap(({ path, commit }): SubmoduleWork[] => {
    const folder = join(cwd, path);
    const uncommitted = (files: string[]) =>
      files.map((file): SubmoduleWork => ({ path: `${path}/${file}`, what: 'uncommitted' }));
    if (!isCheckedOut(folder)) return uncommitted(unlessFailing(() => fs.readdirSync(folder)) ?? []);
    return [
      ...uncommitted(dirtyFiles(folder)),
      ...(hasUnpushed(folder, commit) ? [{ path, what: 'unpushed' } as const] : []),
      ...workInSubmodules(folder).map((inner) => ({ ...inner, path: `${path}/${inner.path}` })),
    ];
  });
}

/** The paths of one kind of work. It starts no git in a project that has no submodules. */
export const submoduleWork = (cwd: string, what: SubmoduleWork['what']) =>
  hasSubmodules(cwd) ? workInSubmodules(cwd).flatMap((work) => (work.what === what ? work.path : [])) : [];
