import { commitEverything } from '../../git/commit-work.js';
import { headOf, unmergedFiles } from '../../git/commits.js';
import { conflictsError, unsettledFiles } from './unsettled.js';
import type { Worktree } from './worktrees.js';

/** Commits all of a worktree's work, or refuses if git cannot hold all of it. Returns the worktree's last commit. */
export function commitLeftovers(worktree: Worktree, message = `Work so far on ${worktree.id}`): string {
  const { path } = worktree;
  const conflicts = [...new Set([...unmergedFiles(path), ...unsettledFiles(path)])];
  if (conflicts.length) throw conflictsError(worktree, conflicts);
  commitEverything(path, message);
  return headOf(path)!;
}
