import { commitEverything, commitNamed, headOf, isAncestor, unmergedFiles } from '../../git/commits.js';
import { stageFiles, stageMerge } from '../../git/worktrees.js';
import { hasGitMarkers } from '../../merge/markers.js';
import { explain, unlessFailing } from '../../model/errors.js';
import { LIMITS } from '../../model/limits.js';
import { oneLine, someOf } from '../../model/wording.js';
import type { Setback } from '../../planning/run-steps.js';
import { readBytes } from '../../store/files/disk.js';
import type { Project } from '../project/project.js';
import { commitLeftovers } from '../worktrees/merge-worktree.js';
import { prepareWorktree } from '../worktrees/prepare-worktree.js';
import { conflictsLeft } from '../worktrees/squash-in-scratch.js';
import { logOf, type Job } from './job.js';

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

/** Has an attempt start from today's base branch. Returns a conflict, which is left for the agent to settle. */
export async function bringInBase(job: Job): Promise<Setback | null> {
  const { project, there, worktree, signal } = job;
  const unsettled = finishMerge(there);
  if (unsettled ?? !isBehind(project, there)) return unsettled;
  await there.store.read(() => {});
  try {
    commitLeftovers(worktree, `Work so far on ${worktree.id}`);
  } catch (error) {
    // A commit hook may well refuse work that is half done.
    job.say(
      `the branch is not merged in, since the work so far cannot be committed: ${oneLine(explain(error).message)}`,
    );
    return null;
  }
  const conflict = await mergeBaseBranch(project, there);
  if (!conflict) await prepareWorktree(project, worktree, { signal, onOutput: logOf(job), again: true });
  return conflict;
}
