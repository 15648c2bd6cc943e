import { commitEverything, commitNamed, isAncestor, unmergedFiles } from '../../git/commits.js';
import { stageFiles, stageMerge } from '../../git/worktrees.js';
import { hasGitMarkers } from '../../merge/markers.js';
import { unlessFailing } from '../../model/errors.js';
import { LIMITS } from '../../model/limits.js';
import { readBytes } from '../../store/files/disk.js';
import type { Project } from '../project/project.js';
import { conflictsLeft } from './squash-in-scratch.js';

// Merging the base branch into an issue's worktree, `there`.

export const lacking = (there: Project, tips: string[]) => tips.filter((tip) => !isAncestor(there.root, tip, 'HEAD'));

/** Commits a merge that is under way. If some files still have markers, it returns those instead. */
export function commitMerge(there: Project): string[] {
  const { root } = there.repo!;
  if (!commitNamed(root, 'MERGE_HEAD')) return [];
  const unmerged = unmergedFiles(root);
  const marked = unmerged.filter((path) =>
    hasGitMarkers(String(unlessFailing(() => readBytes(root, path, LIMITS.jsonlBytes))), true),
  );
  if (marked.length) return marked;
  stageFiles(root, unmerged);
  commitEverything(root, 'Catch up with the branch');
  return [];
}

/** Merges each tip, and settles conflicts in specs and issues. It stops at any other conflict, and returns those files. */
export async function mergeBaseTips(there: Project, tips: string[]): Promise<string[]> {
  // The remote's tip comes last in the list, and usually has the local one.
  for (const tip of tips.toReversed()) {
    if (!lacking(there, [tip]).length) continue;
    stageMerge(there.repo!.root, tip, '--no-commit');
    const conflicts = await conflictsLeft(there);
    const left = conflicts.length ? conflicts : commitMerge(there);
    if (left.length) return left;
  }
  return [];
}
