import { commitNamed, headOf, isAncestor, mergeBase } from '../../git/commits.js';
import { closingKey } from '../../planning/flight.js';
import { Memo } from '../../store/local/remembered.js';
import { notesOf, type Push } from '../../store/local/worktree-notes.js';
import { CommitRecords, HistorySince } from '../flight/commit-records.js';
import type { Project } from '../project/project.js';
import { folderOf, type Worktree } from './worktrees.js';

/** A commit of a worktree, and the commit that brought all work up to it into another branch. */
export interface Landing {
  tip: string;
  commit: string;
}

/** Each push ends with a closing of its own. So a history that has that closing has the push, however the host merged it. */
function mergedOnHost({ repo }: Project, id: string, pushes: Push[], into: string): Landing | undefined {
  const { root } = repo!;
  const records = new CommitRecords(repo!, new Memo(repo!, 'branches'));
  for (const { tip, closed_at } of pushes.toReversed()) {
    if (isAncestor(root, tip, into)) return { tip, commit: tip };
    const key = closingKey(id, closed_at);
    const base = commitNamed(root, tip) && mergeBase(root, tip, into);
    const commit = base && new HistorySince(records, into, [base], new Set([key])).commitWith(key, base);
    if (commit) return { tip, commit };
  }
  return undefined;
}

/** The latest work of a worktree that has reached a commit, by default this checkout's: by our squash, or on a host. */
export function lastLanded(project: Project, worktree: Worktree, into = headOf(project.root)!): Landing | undefined {
  const { squashes = [], pushes = [] } = notesOf(folderOf(project, worktree));
  const squash = squashes.findLast(({ commit }) => isAncestor(project.root, commit, into));
  return squash ?? mergedOnHost(project, worktree.id, pushes, into);
}

export function isLastPushMerged(project: Project, worktree: Worktree): boolean {
  const last = notesOf(folderOf(project, worktree)).pushes?.at(-1);
  return last !== undefined && lastLanded(project, worktree)?.tip === last.tip;
}
