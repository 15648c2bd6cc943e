import { headOf } from '../../git/commits.js';
import { SudocodeError } from '../../model/errors.js';
import { someOf } from '../../model/wording.js';
import type { Setback } from '../../planning/run-steps.js';
import { isInWorkspace } from '../../store/files/layout.js';
import type { Project } from '../project/project.js';
import { commitMerge, lacking, mergeBaseTips } from '../worktrees/base-branch.js';
import { prepareWorktree } from '../worktrees/prepare-worktree.js';
import { withOurMarkers } from '../worktrees/unsettled.js';
import { baseTipsOf } from '../worktrees/worktrees.js';
import { commitWorkSoFar, logOf, type Job } from './job.js';

/** A conflict in code is for the agent. One in a spec or an issue is about what is wanted, which a person decides. */
function conflictIn(there: Project, files: string[]): Setback | null {
  if (!files.length) return null;
  const { root, prefix } = there.repo!;
  const texts = files.filter((file) => isInWorkspace(prefix, file));
  if (texts.length)
    throw new SudocodeError(
      'conflict',
      `The work and the branch changed the same lines of ${someOf(texts)}.`,
      `In ${root}, edit the text between the markers, and run \`sudocode resolve-conflicts\`. Then run again.`,
    );
  return {
    reason: `It conflicts with the branch in ${someOf(files)}.`,
    details: `The branch has moved on, and is being merged into the work. The agent's task: Settle the conflicts in these files, keeping what both sides meant. sudocode stages and commits them afterwards. A binary file, a submodule or a file that one side deleted has no markers: compare HEAD with MERGE_HEAD, then change it, delete it, or \`git add\` it to keep it as it is.\n\n${files.join('\n')}`,
  };
}

/** A run that merges lands on this checkout's branch, wherever the work began. */
const tipsOf = ({ project, worktree, land }: Job) => (land ? [headOf(project.root)!] : baseTipsOf(project, worktree));

export const isBehind = (job: Job) => lacking(job.there, tipsOf(job)).length > 0;

/** Merges the branch into the worktree, which has what the checks need. A conflict is left there for the agent. */
export const mergeBaseBranch = async (job: Job) =>
  conflictIn(job.there, await mergeBaseTips(job.project, job.worktree, tipsOf(job)));

/** Commits a merge that is under way, once its conflicts are settled. What a commit hook refuses is for the agent too. */
function finishMerge(there: Project): Setback | null {
  try {
    return conflictIn(there, commitMerge(there));
  } catch (error) {
    if (!(error instanceof SudocodeError) || error.code !== 'git') throw error;
    return {
      reason: 'The merge of the base branch cannot be committed.',
      details: `The base branch is being merged into the work. Fix what this reports, and leave the merge open.\n\n${error.message}`,
    };
  }
}

/** What is left of a conflict after an attempt. `merging` is the commit that was being merged in as it began. */
export function conflictAfterAttempt(
  { there, worktree }: Job,
  files: string[],
  merging: string | null,
): Setback | null {
  const open = finishMerge(there) ?? conflictIn(there, withOurMarkers(worktree.path, files));
  if (open) return open;
  if (!merging || !lacking(there, [merging]).length) return null;
  return {
    reason: 'The agent ended the merge of the base branch before it was committed.',
    details:
      'A `git stash`, `git reset` or `git merge --abort` ends a merge that is under way. Do not run them during one.',
  };
}

/** Has an attempt start from today's base branch. Returns a conflict, which is left for the agent to settle. */
export async function bringInBase(job: Job): Promise<Setback | null> {
  const { project, there, worktree, signal } = job;
  const unsettled = finishMerge(there);
  if (unsettled ?? !isBehind(job)) return unsettled;
  await there.store.catchUp();
  if (!commitWorkSoFar(job, 'the branch is not merged in')) return null;
  const conflict = await mergeBaseBranch(job);
  if (!conflict) await prepareWorktree(project, worktree, { signal, onOutput: logOf(job), again: true });
  return conflict;
}
