import { isAncestor, mergeBase } from '../../git/commits.js';
import type { Project } from '../project/project.js';
import { issueAt, refuseIfDropped } from './dropped.js';
import { lastLanded } from './landed.js';
import { issueIn, type Worktree } from './worktrees.js';

// What has happened on the base branch, here or on the remote, that whoever pushes should know.

interface Pushing {
  project: Project;
  worktree: Worktree;
  base: string | null;
  /** Of the base branch: here, and on the remote if it is there. */
  tips: string[];
}

/** What teammates have done to the issue on the remote, and this checkout has not pulled. It throws if they called it off. */
export async function remoteWarnings({ project, worktree, base, tips }: Pushing): Promise<string[]> {
  const { id, path } = worktree;
  const [local, remote] = tips;
  const parted = remote && mergeBase(path, local!, remote);
  if (!parted || parted === remote) return [];
  const [before, after] = [parted, remote].map((commit) =>
    issueAt(project, worktree, issueIn(project, worktree)?.path, commit),
  );
  if (!before) return [];
  await refuseIfDropped(project, worktree, remote);
  const isEdited = before.title !== after?.title || before.content !== after.content;
  const isUnseen = isEdited && after?.closed_at === before.closed_at;
  return isUnseen ? [`${id} has been edited on the remote's ${base}. Pull, and read it again.`] : [];
}

/** The base branch may have a closing that is none of this worktree's. */
export function closedByOthersWarnings({ project, worktree, base, tips }: Pushing): string[] {
  const path = issueIn(project, worktree)?.path;
  const isByOthers = (tip: string) =>
    issueAt(project, worktree, path, tip)?.status === 'closed' && !lastLanded(project, worktree, tip);
  return tips.some(isByOthers)
    ? [`${worktree.id} is closed on ${base} already. Check that this work is still wanted.`]
    : [];
}

export async function unpushedWarnings({ project, worktree, base, tips }: Pushing): Promise<string[]> {
  const [local, remote] = tips;
  const file = await project.store.read((view) => view.find(worktree.id, 'issue')?.path);
  const isUncommitted = file && project.repo!.indexed(file) && project.repo!.uncommitted([file]).has(file);
  return [
    remote &&
      !isAncestor(worktree.path, local!, remote) &&
      `${base} has commits that the remote lacks. They show as part of this work until you push ${base}.`,
    isUncommitted &&
      `Your changes to ${worktree.id} are not committed, and would stop the pull after the merge. Commit and push them, then push the work again.`,
  ].filter((warning) => typeof warning === 'string');
}
