import { isRunning } from '../../store/local/runs.js';
import { notesOf, ownWorktreeDir } from '../../store/local/worktree-notes.js';
import type { Project } from '../project/project.js';

export interface RunOutcome {
  /** `cut_short` is a run that was stopped, or that crashed. */
  state: 'running' | 'needs_review' | 'blocked' | 'failed' | 'cut_short' | 'conflicts';
  agent: string | null;
  /** Why it failed, and the output that shows it. */
  cause: string | null;
  details: string | null;
}

/** How the last run on an issue ended, given the status in its worktree. Null if no run has touched it. */
export function outcomeOf(project: Project, id: string, status: string | null): RunOutcome | null {
  const dir = ownWorktreeDir(project.dir, id, project.repo?.prefix);
  const { run, agent = null, failure = null, details = null, conflict } = notesOf(dir);
  if (!run) return null;
  const plain = { agent, cause: null, details: null };
  if (isRunning(project.dir, id)) return { ...plain, state: 'running' };
  if (status === 'blocked') return { ...plain, state: 'blocked', cause: failure };
  if (failure) return { agent, state: 'failed', cause: failure, details };
  if (conflict) return { ...plain, state: 'conflicts', cause: conflict };
  return { ...plain, state: status === 'in_progress' ? 'cut_short' : 'needs_review' };
}
