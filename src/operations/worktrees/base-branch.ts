import { commitEverything } from '../../git/commit-work.js';
import { isAncestor, mergeHeadOf, mergeResultOf, unmergedFiles } from '../../git/commits.js';
import { changesBetween, WORKING } from '../../git/diffs.js';
import { makeWayFor } from '../../git/left-out.js';
import { CATCH_UP_MESSAGE } from '../../git/lineage.js';
import { stageFiles, stageMerge, withAncestor } from '../../git/worktrees.js';
import { firstClash } from '../../merge/markers.js';
import { unlessFailing } from '../../model/errors.js';
import { LIMITS } from '../../model/limits.js';
import { readBytes } from '../../store/files/disk.js';
import { siblingProject, type Project } from '../project/project.js';
import { lastLanded } from './landed.js';
import { conflictsLeft } from './squash-in-scratch.js';
import type { Worktree } from './worktrees.js';

// Merging the base branch into an issue's worktree, `there`.

export const lacking = (there: Project, tips: string[]) => tips.filter((tip) => !isAncestor(there.root, tip, 'HEAD'));

/** A conflict in a binary file, a submodule or a deleted file has no markers. It is open while it is as git left it. */
function unsettledAmong(root: string, unmerged: string[]): string[] {
  const result = unmerged.length ? mergeResultOf(root) : null;
  const changed = result && new Set(changesBetween(root, result, WORKING).map(({ path }) => path));
  const hasMarkers = (path: string) =>
    firstClash(String(unlessFailing(() => readBytes(root, path, LIMITS.jsonlBytes))), true);
  return unmerged.filter((path) => (changed && !changed.has(path)) || hasMarkers(path));
}

/** Commits a merge that is under way. If some conflicts are not settled, it returns those files instead. */
export function commitMerge(there: Project): string[] {
  const { root } = there.repo!;
  if (!mergeHeadOf(root)) return [];
  const unmerged = unmergedFiles(root);
  const unsettled = unsettledAmong(root, unmerged);
  if (unsettled.length) return unsettled;
  stageFiles(root, unmerged);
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
