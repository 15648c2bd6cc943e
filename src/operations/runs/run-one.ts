import { tokensOf, type Tokens } from '../../agents/agent-events.js';
import type { AttemptEnd } from '../../model/attempt.js';
import { explain, SudocodeError } from '../../model/errors.js';
import { someOf } from '../../model/wording.js';
import { attemptsIn, noteFailedStart } from '../../store/local/attempts.js';
import { appendRunLog, takeRunLock } from '../../store/local/runs.js';
import { checksOf } from '../closing/checks-of.js';
import { readWithFlight } from '../flight/in-flight.js';
import { worktreePullRequest } from '../github/pull-request.js';
import { resolveEntity, resolveId } from '../lookup/resolve-id.js';
import { siblingProject, type Project } from '../project/project.js';
import { questionsOf } from '../threads/list-feedback.js';
import { squashOntoBranch, targetBranch } from '../worktrees/merge-worktree.js';
import { startWorktree } from '../worktrees/start-worktree.js';
import { syncedIssueIn, worktreeOf } from '../worktrees/worktrees.js';
import { codeIn, KEPT, type Job } from './job.js';
import { unseenNews } from './judge-work.js';
import { hasNews, newsIn } from './news.js';
import type { RunOptions, RunPlan } from './plan-run.js';
import { IssueRun, type IssueResult } from './run-issue.js';

// Takes one issue from its start to an entry in the run's summary.

export interface RunResult {
  id: string;
  title: string;
  /** What became of the work. `ended` says more. */
  outcome: 'merged' | 'needs_review' | 'failed' | 'interrupted' | 'waiting';
  /** How its last attempt ended. Null if this run made none, and checked none. */
  ended: AttemptEnd | null;
  reason: string | null;
  hint: string | null;
  /** Relative to `.sudocode/`. */
  log: string | null;
  conclusion?: string;
  /** Where the agent reports them. */
  tokens?: Tokens;
  pull_request?: string;
  /** What its agent asked, and nobody has answered. */
  questions?: { id: string; content: string }[];
  /** The issues that its agent filed. `where` is the branch that has one, until that is merged. */
  filed?: { id: string; title: string; where: string | null }[];
}

export type IssueEnding = Pick<RunResult, 'outcome'> & Partial<RunResult>;

/** Runs work that reads or moves this checkout's HEAD, one at a time. */
export type InTurn = <T>(work: () => Promise<T>) => Promise<T>;

function lander(project: Project, id: string, branch: string, inTurn: InTurn, signal?: AbortSignal): Job['land'] {
  const refuseOtherBranch = () => {
    signal?.throwIfAborted();
    if (targetBranch(project) !== branch)
      throw new SudocodeError('branch_changed', `${branch} is no longer checked out.`, 'Switch back, and run again.');
  };
  return (check) =>
    inTurn(async () => {
      refuseOtherBranch();
      const setback = await check();
      refuseOtherBranch();
      if (!setback) await squashOntoBranch(project, await worktreeOf(project, id));
      return setback;
    });
}

/** Work that awaits review is only checked again. An agent that has asked is not started while nobody has said anything. */
async function whatItNeeds(job: Job): Promise<'agent' | 'checks' | 'an answer'> {
  const { project, there, worktree } = job;
  const last = attemptsIn(there.dir).at(-1);
  if (job.again || !last) return 'agent';
  if (last.ended === 'asks') {
    const isSilent = await readWithFlight({ ...project, here: false }, (view) => {
      const issue = resolveId(view, worktree.id, 'issue');
      return questionsOf(view, issue.id).length > 0 && !hasNews(newsIn(project, view, issue, there.dir));
    });
    return isSilent ? 'an answer' : 'agent';
  }
  const awaitsReview = last.handed_in && (await syncedIssueIn(project, worktree))?.status === 'needs_review';
  return awaitsReview ? 'checks' : 'agent';
}

async function endingOfIssue(job: Job, result: IssueResult, options: RunOptions): Promise<IssueEnding> {
  const { project, worktree, agent, signal } = job;
  const { ended, cause, thrown, conclusion } = result;
  const told = { ended, ...(conclusion && { conclusion }) };
  if (result.wasStopped) return { ...told, outcome: 'interrupted' };
  if (thrown ?? !result.isHandedIn) {
    const hint = thrown?.hint ?? (ended === 'asks' ? 'Answer it, and run again.' : KEPT);
    return { ...told, outcome: 'failed', reason: cause, hint };
  }
  const edited = job.editedTests.length > 0 && `${agent.name} changed the tester's ${someOf(job.editedTests)}.`;
  if (result.hasLanded) return { ...told, outcome: 'merged', reason: edited || null };
  const unseen = result.setback ?? (await unseenNews(job));
  const reason = [cause, edited, unseen?.reason].filter(Boolean).join(' ') || null;
  const again = `\`sudocode run ${worktree.id} --again\` sends it back`;
  const hint = unseen ? `${again} with that.` : ended === 'changed nothing' ? `If work is left, ${again}.` : null;
  const isToOpen = options.pr && !job.land && ended !== 'asks' && codeIn(job).length > 0;
  const opened = isToOpen && (await worktreePullRequest(project, worktree.id, { signal, verified: result.verified! }));
  return { ...told, outcome: 'needs_review', reason, hint, ...(opened && { pull_request: opened.url }) };
}

export async function runOne(
  project: Project,
  id: string,
  plan: RunPlan,
  options: RunOptions,
  inTurn: InTurn,
): Promise<IssueEnding> {
  const { signal, retries = 1, again = false } = options;
  const lock = takeRunLock(project.dir, id);
  if (!lock) return { outcome: 'waiting', reason: 'Another run is working on it.' };
  const say = (message: string) => {
    appendRunLog(project.dir, id, `\n--- ${project.now().toISOString()} ${message}\n`);
    options.onProgress?.(id, message);
  };
  let tokens: Tokens | undefined;
  const spend = (more: Tokens) => (tokens = tokensOf(tokens, more));
  const report = (ending: IssueEnding) => {
    say(
      [ending.outcome === 'merged' ? 'merged' : (ending.ended ?? ending.outcome), ending.reason]
        .filter(Boolean)
        .join(': '),
    );
    return { ...ending, ...(tokens && { tokens }) };
  };

  let job: Job | undefined;
  try {
    const worktree = await inTurn(() => startWorktree(project, id, plan.agent.name, { run: 'started' }));
    const checks = await project.store.read((view) => checksOf(project, resolveEntity(view, id, 'issue')));
    const land = plan.merge_into ? lander(project, id, plan.merge_into, inTurn, signal) : null;
    const there = siblingProject(project, worktree.path);
    job = { ...plan, project, worktree, there, checks, retries, again, signal, say, spend, land, editedTests: [] };
    const needs = await whatItNeeds(job);
    if (needs === 'an answer')
      return report({
        outcome: 'failed',
        ended: 'asks',
        reason: `${plan.agent.name} still has a question.`,
        hint: 'Answer it, and run again.',
      });
    return report(await endingOfIssue(job, await new IssueRun(job, needs === 'agent').run(), options));
  } catch (error) {
    const { code, message: reason, hint } = explain(error);
    if (signal?.aborted) return report({ outcome: 'interrupted', ended: job ? 'stopped' : null });
    // Another machine was quicker to claim it, and nothing went wrong.
    if (code === 'claimed' && !job) return report({ outcome: 'waiting', reason });
    const at = project.now().toISOString();
    if (!job)
      noteFailedStart(project.dir, id, {
        agent: plan.agent.name,
        started_at: at,
        ended_at: at,
        ended: 'failed',
        cause: reason,
      });
    return report({ outcome: 'failed', ended: 'failed', reason, hint });
  } finally {
    lock.close();
  }
}
