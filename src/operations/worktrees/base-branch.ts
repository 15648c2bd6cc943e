import { commitEverything } from '../../git/commit-work.js';
import { isAncestor, mergeHeadOf, unmergedFiles } from '../../git/commits.js';
import { makeWayFor } from '../../git/left-out.js';
import { CATCH_UP_MESSAGE } from '../../git/lineage.js';
import { stageFiles, stageMerge, withAncestor } from '../../git/worktrees.js';
import { siblingProject, type Project } from '../project/project.js';
import { lastLanded } from './landed.js';
import { conflictsLeft } from './squash-in-scratch.js';
import { unsettledFiles } from './unsettled.js';
import type { Worktree } from './worktrees.js';

// Merging the base branch into an issue's worktree, `there`.

export const lacking = (there: Project, tips: string[]) => tips.filter((tip) => !isAncestor(there.root, tip, 'HEAD'));

/** Commits a merge that is under way. If some conflicts are not settled, it returns those files instead. */
export function commitMerge(there: Project): string[] {
  const { root } = there.repo!;
  if (!mergeHeadOf(root)) return [];
  const unsettled = unsettledFiles(root);
  if (unsettled.length) return unsettled;
  stageFiles(root, unmergedFiles(root));
  commitEverything(root, CATCH_UP_MESSAGE);
  return [];
}

/** After a squash, git does not know that the base has the earlier work. It would bring back what later work has removed. */
function withItsLandedWork(project: Project, worktree: Worktree, tip: string): string {
  const { path } = worktree;
  const landed = lastLanded(project, worktree, tip);
  const isUnknownToGit = landed && !isAncestor(path, landed.tip, tip) && !isAncestor(path, landed.commit, 'HEAD');
  return isUnknownToGit ? withAncestor(path, tip, landed.tip) : tip;
}

/** Merges each tip, and settles conflicts in specs and issues. It stops at any other conflict, and returns those files. */
export async function mergeBaseTips(project: Project, worktree: Worktree, tips: string[]): Promise<string[]> {
  const there = siblingProject(project, worktree.path);
  // The remote's tip comes last in the list, and usually has the local one.
  for (const tip of tips.toReversed()) {
    if (!lacking(there, [tip]).length) continue;
    makeWayFor(worktree.path, tip);
    stageMerge(worktree.path, withItsLandedWork(project, worktree, tip), '--no-commit');
    const conflicts = await conflictsLeft(there);
    const left = conflicts.length ? conflicts : commitMerge(there);
    if (left.length) return left;
  }
  return [];
}
