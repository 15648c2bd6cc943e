import { hasGitMarkers } from '../../merge/markers.js';
import { commitEverything, commitNamed, headOf, isAncestor, unmergedFiles } from '../../git/commits.js';
import { stageFiles, stageMerge } from '../../git/worktrees.js';
import { unlessFailing } from '../../model/errors.js';
import { LIMITS } from '../../model/limits.js';
import { someOf } from '../../model/wording.js';
import { readBytes } from '../../store/files/disk.js';
import type { Project } from '../project/project.js';
import { conflictsLeft } from '../worktrees/squash-in-scratch.js';

/** Why the work is not done, for a person and for the agent. */
export interface Setback {
  reason: string;
  details: string;
}

const conflictIn = (files: string[]): Setback => ({
  reason: `It conflicts with the branch in ${someOf(files)}.`,
  details: `The branch has moved on, and is being merged into your work. Settle the conflicts in these files, keeping what both sides meant. Staging and committing are done for you.\n\n${files.join('\n')}`,
});

export const isBehind = (project: Project, there: Project) => !isAncestor(there.root, headOf(project.root)!, 'HEAD');

/** Merges the branch into the worktree, which has what the checks need. A conflict is left there for the agent. */
export async function mergeBaseBranch(project: Project, there: Project): Promise<Setback | null> {
  stageMerge(there.repo!.root, headOf(project.root)!, '--no-commit');
  const conflicts = await conflictsLeft(there);
  return conflicts.length ? conflictIn(conflicts) : finishMerge(there);
}

/** Commits a merge that is under way, once no file has markers. */
export function finishMerge(there: Project): Setback | null {
  const { root } = there.repo!;
  if (!commitNamed(root, 'MERGE_HEAD')) return null;
  const unmerged = unmergedFiles(root);
  const marked = unmerged.filter((path) =>
    hasGitMarkers(String(unlessFailing(() => readBytes(root, path, LIMITS.jsonlBytes))), true),
  );
  if (marked.length) return conflictIn(marked);
  stageFiles(root, unmerged);
  commitEverything(root, 'Catch up with the branch');
  return null;
}
