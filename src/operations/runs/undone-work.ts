import { headOf } from '../../git/commits.js';
import { snapshotOf } from '../../git/diffs.js';
import type { Entity } from '../../model/entity.js';
import { startOf } from '../../model/standing.js';
import { someOf } from '../../model/wording.js';
import { attemptsIn } from '../../store/local/attempts.js';
import { readLocalClaims } from '../../store/local/claims.js';
import { addNotes, notesOf } from '../../store/local/worktree-notes.js';
import type { Warning } from '../../store/options.js';
import { feedbackRows } from '../threads/threads.js';
import { codeIn, commitWorkSoFar, logOf, type Job } from './job.js';

// Agents undo their experiments with git, which also undoes whatever else is not committed.

/** The code files that the work had changed before an attempt, and a commit that has them. */
export interface EarlierWork {
  files: string[];
  commit: string;
}

/** In a merge, or where a hook refuses, the work cannot be committed on its branch. */
export function saveEarlierWork(job: Job, files: string[], isMerging: boolean): EarlierWork {
  const { path } = job.worktree;
  const isCommitted = !isMerging && commitWorkSoFar(job, 'the agent starts on uncommitted changes');
  return { files, commit: isCommitted ? headOf(path)! : snapshotOf(path) };
}

/** Whether git, and not the agent, has put the issue back as an earlier commit has it. */
export function isPutBack({ there }: Job, before: Entity, issue: Entity): boolean {
  if (issue.status === 'needs_review')
    return issue.close_reason !== null && attemptsIn(there.dir).some((each) => each.conclusion === issue.close_reason);
  // Giving a claim back on purpose is on record.
  const since = startOf(before);
  return issue.status === 'open' && since !== null && !readLocalClaims(there.repo!).howEnded(issue.id, since);
}

/** The agent may have meant it, so nothing is brought back. */
export async function warnOfUndone(job: Job, agent: string, earlier: EarlierWork | null): Promise<void> {
  const { there, worktree } = job;
  // The log keeps it after the terminal is gone.
  const warn = (warning: Warning) => {
    job.project.warn(warning);
    logOf(job)(`\n${warning.message} ${warning.hint}\n`);
  };
  const left = new Set(earlier?.files.length ? codeIn(job) : []);
  const undone = earlier?.files.filter((file) => !left.has(file)) ?? [];
  if (undone.length)
    warn({
      message: `${agent} undid the earlier work of ${worktree.id} on ${someOf(undone)}.`,
      hint: `If that is not wanted, the commit ${earlier!.commit.slice(0, 12)} has it.`,
    });

  const { written = [] } = notesOf(there.dir);
  if (!written.length) return;
  const gone = await there.store.read((view) =>
    written.filter(({ id }) => !view.find(id) && !feedbackRows(view, { id }).length),
  );
  if (gone.length) addNotes(there.dir, { written: written.filter((each) => !gone.includes(each)) });
  for (const { text } of gone)
    warn({
      message: `${agent} wrote this for ${worktree.id}, and it is gone again, perhaps undone with git: "${text}"`,
      hint: 'Add it again if it matters.',
    });
}
