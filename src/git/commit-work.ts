import { SudocodeError } from '../model/errors.js';
import { shellWord } from '../model/shell-words.js';
import { someOf } from '../model/wording.js';
import { dirtyFiles, isTracked, mergeHeadOf, nestedRepositories } from './commits.js';
import { stagingAllWork } from './left-out.js';
import { git, gitIfAny } from './run.js';
import { hasSubmodules, staleSubmodules, uncommittedInSubmodules } from './submodules.js';

// Commits all of a checkout's work. It refuses where git would take only a part, or take what is not work.

const refuse = (message: string, hint: string) => new SudocodeError('wrong_contents', message, hint);

/** Of a repository that is no submodule, git would commit only a pointer that leads nowhere. */
export function refuseRepositories(cwd: string, [first]: string[]): void {
  if (!first) return;
  const unstage = isTracked(cwd, first) ? ` and run \`git rm --cached ${shellWord(first)}\`` : '';
  throw refuse(
    `${first} is a git repository of its own, whose files git would not commit.`,
    `In ${cwd}, move it out or make it a submodule. To commit all its files as your own, remove its .git${unstage}.`,
  );
}

export function refuseUnsettledSubmodules(cwd: string): void {
  if (!hasSubmodules(cwd)) return;
  const files = uncommittedInSubmodules(cwd);
  if (files.length)
    throw refuse(
      `A submodule has uncommitted work, which git would leave out: ${someOf(files)}.`,
      `In ${cwd}, commit it in the submodule, or move it out. If the submodule is empty otherwise, fill it first.`,
    );
  const [stale] = staleSubmodules(cwd);
  if (stale)
    throw refuse(
      `The submodule ${stale} is not at the commit that its worktree records.`,
      `In ${cwd}, run \`git submodule sync\` and \`git submodule update\`. Only if the work is meant to put it at this commit, run \`git add ${shellWord(stale)}\` instead.`,
    );
}

export function commitEverything(cwd: string, message: string): void {
  refuseUnsettledSubmodules(cwd);
  const dirty = dirtyFiles(cwd);
  if (!dirty.length && !mergeHeadOf(cwd)) return;
  refuseRepositories(cwd, nestedRepositories(dirty));
  const { args, input } = stagingAllWork(cwd);
  git(cwd, args, { input });
  if (mergeHeadOf(cwd) || gitIfAny(cwd, ['diff', '--cached', '--quiet', '--ignore-submodules=none']) === null)
    git(cwd, ['commit', '-q', '-F', '-'], { input: message });
}
