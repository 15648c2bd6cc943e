import type { Tokens } from '../../agents/agent-events.js';
import { changesBetween, WORKING } from '../../git/diffs.js';
import { explain } from '../../model/errors.js';
import { oneLine } from '../../model/wording.js';
import type { Check } from '../../planning/checks.js';
import type { Setback } from '../../planning/run-steps.js';
import { isInWorkspace } from '../../store/files/layout.js';
import { appendRunLog } from '../../store/local/runs.js';
import type { ReviewComment } from '../github/review-comments.js';
import type { Project } from '../project/project.js';
import { commitLeftovers } from '../worktrees/commit-leftovers.js';
import { baseOf, type Worktree } from '../worktrees/worktrees.js';
import type { Program } from './configured-agents.js';

/** The run of one issue: where it works, with whom, and how it reports. */
export interface Job {
  project: Project;
  worktree: Worktree;
  /** The workspace in that worktree. */
  there: Project;
  /** From the checkout that asked, so that an agent cannot pass by editing them. */
  checks: Check[];
  agent: Program;
  tester: Program | null;
  /** The tester's files that the implementer has changed, as of the last hand-in. */
  editedTests: string[];
  /** From its pull request. Every prompt of this run has them. */
  reviewComments: ReviewComment[];
  retries: number;
  /** Null when there is no review. */
  reviewers: string[] | null;
  again: boolean;
  signal: AbortSignal | undefined;
  say: (message: string) => void;
  spend: (tokens: Tokens) => void;
  /** Lands the work, in a turn during which nothing else does, unless `check` finds fault with it then. */
  land: ((check: () => Promise<Setback | null>) => Promise<Setback | null>) | null;
}

export const KEPT = 'Its worktree is kept; run again to go on.';

export const logOf =
  ({ project, worktree }: Job) =>
  (text: string) => {
    try {
      appendRunLog(project.dir, worktree.id, text);
    } catch (error) {
      project.warn(explain(error));
    }
  };

/** The files that the work has changed, apart from specs and issues. */
export const codeIn = ({ project, worktree }: Job) =>
  changesBetween(worktree.path, baseOf(project, worktree), WORKING)
    .map(({ path }) => path)
    .filter((path) => !isInWorkspace(project.repo!.prefix, path));

/** A commit hook may well refuse work that is half done. The run then says what follows from that, and goes on. */
export function commitWorkSoFar(job: Job, otherwise: string): boolean {
  try {
    commitLeftovers(job.worktree);
    return true;
  } catch (error) {
    job.say(`${otherwise}, since the work so far cannot be committed: ${oneLine(explain(error).message)}`);
    return false;
  }
}
