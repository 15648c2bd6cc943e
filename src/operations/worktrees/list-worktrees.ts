import { isRunning } from '../../store/local/runs.js';
import { runRecordOf } from '../flight/work-places.js';
import { repoOf, type Project } from '../project/project.js';
import { isLastPushMerged, lastLanded } from './landed.js';
import { issueIn, jsonlFiles, unmergedWork, worktreesIn, type Worktree } from './worktrees.js';

export function describeWorktree(project: Project, worktree: Worktree) {
  const { id, path, branch, home } = worktree;
  const issue = issueIn(project, worktree)?.entity;
  const runs = runRecordOf(project, id, undefined);
  const push = runs?.pushed;
  const changes = unmergedWork(project, worktree);
  const counted = changes.filter((change) => !jsonlFiles(project).includes(change.path));
  const sum = (key: 'added' | 'removed') => counted.reduce((total, change) => total + change[key], 0);
  return {
    id,
    title: issue?.title ?? '',
    status: issue?.status ?? null,
    assignee: issue?.assignee ?? null,
    running: isRunning(home, id),
    ended: runs?.attempt?.ended ?? null,
    /** The remote branch that has its work, unless that was merged or sent back since. */
    pushed: push && push.closed_at === issue?.closed_at && !isLastPushMerged(project, worktree) ? push.to : null,
    merged: lastLanded(project, worktree)?.tip === worktree.head,
    path,
    branch,
    files: counted.length,
    added: sum('added'),
    removed: sum('removed'),
  };
}

export async function listWorktrees(project: Project) {
  const worktrees = worktreesIn(repoOf(project), await project.store.read((view) => view.ids('issue')));
  return [...worktrees.values()].map((worktree) => describeWorktree(project, worktree));
}
