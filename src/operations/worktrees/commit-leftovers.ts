import { commitEverything } from '../../git/commit-work.js';
import { headOf, unmergedFiles } from '../../git/commits.js';
import { SudocodeError } from '../../model/errors.js';
import { someOf } from '../../model/wording.js';
import { unsettledFiles } from './unsettled.js';
import type { Worktree } from './worktrees.js';

/** Commits all of a worktree's work, or refuses if git cannot hold all of it. Returns the worktree's last commit. */
export function commitLeftovers({ id, path }: Worktree, message = `Work so far on ${id}`): string {
  const conflicts = [...new Set([...unmergedFiles(path), ...unsettledFiles(path)])];
  if (conflicts.length)
    throw new SudocodeError(
      'conflict',
      `The worktree of ${id} has conflicts in ${someOf(conflicts)}.`,
      `Resolve them in ${path}, and \`git add\` them.`,
    );
  commitEverything(path, message);
  return headOf(path)!;
}
