import { mergeHeadOf } from '../../git/commits.js';
import { conclusionOf, STOPPED, type AttemptEnd } from '../../model/attempt.js';
import { explain, type SudocodeError } from '../../model/errors.js';
import { clip } from '../../model/wording.js';
import { endOfAttempt, nextStep, type RunState, type RunStep, type Setback } from '../../planning/run-steps.js';
import { attemptsIn, beginAttempt, noteAttempt, noteShown, shownIn } from '../../store/local/attempts.js';
import { noteFirstTry } from '../../store/local/runs.js';
import { addNotes, notesOf } from '../../store/local/worktree-notes.js';
import { update } from '../entities/update.js';
import { refuseIfTakenOver } from '../worktrees/dropped.js';
import { commitLeftovers } from '../worktrees/commit-leftovers.js';
import { commitMessage } from '../worktrees/merge-worktree.js';
import { prepareWorktree } from '../worktrees/prepare-worktree.js';
import { passRecords, type Verified } from '../worktrees/verify.js';
import { commitQuestion, runAttempt, setStatusOfRun } from './attempt.js';
import { codeIn, logOf, type Job } from './job.js';
import {
  failedChecks,
  failedReview,
  failsWithBranch,
  refuseIfCalledOff,
  runChecksOf,
  unseenNews,
} from './judge-work.js';
import { bringInBase, conflictAfterAttempt } from './merge-base-branch.js';
import { changedTests } from './review.js';

// Carries out the steps of `planning/run-steps.ts` for one issue, and records how each attempt ended.

/** How the run of an issue came out. */
export interface IssueResult extends Pick<RunState, 'isHandedIn' | 'wasStopped' | 'setback'> {
  ended: AttemptEnd;
  cause: string | null;
  /** What a step that could not be carried out threw. */
  thrown: SudocodeError | null;
  hasLanded: boolean;
  verified: Verified | null;
  conclusion: string | null;
}

const MOST_DETAIL_CHARS = 8000;

/** The sentence that goes with how an attempt ended. */
function causeOf(ended: AttemptEnd, { agent, setback, error }: RunState, name: string): string | null {
  if (ended === 'stopped') return STOPPED;
  if (ended === 'asks') return `${name} has a question.`;
  if (ended === 'gave up') return `${name} marked it blocked${agent?.note ? `: ${agent.note}` : '.'}`;
  if (ended === 'failed') return agent?.failure ?? error ?? setback!.reason;
  return ended === 'changed nothing' ? `${name} changed no code.` : null;
}

export class IssueRun {
  private readonly state: RunState;
  private verified: Verified | null = null;
  private thrown: SudocodeError | null = null;
  private hasLanded = false;
  /** The worktree's last attempt is this run's to end: it started that attempt, or checks its work again. */
  private ownsAttempt: boolean;
  private readonly isResumed: boolean;
  /** A conflict that the last update left for the agent, and the commit that it was merging in. */
  private conflict: Setback | null = null;
  private merging: string | null = null;

  constructor(
    private readonly job: Job,
    needsAgent: boolean,
  ) {
    this.ownsAttempt = !needsAgent;
    this.isResumed = attemptsIn(job.there.dir).length > 0;
    this.state = {
      last: null,
      needsAgent,
      needsTests: job.tester !== null && !notesOf(job.there.dir).tests,
      reviews: job.reviewers !== null,
      lands: job.land !== null,
      triesLeft: job.retries + 1,
      agent: null,
      hasCode: false,
      changedCode: false,
      setback: null,
      error: null,
      wasStopped: false,
      isHandedIn: false,
    };
  }

  /** Each step returns what it found out. */
  private readonly steps: Record<Exclude<RunStep, 'end'>, () => Promise<Partial<RunState>>> = {
    prepare: async () => {
      const { project, there, worktree, signal } = this.job;
      // The base branch may have the fix for a set-up that failed.
      const conflict = notesOf(there.dir).prepared === false && (await bringInBase(this.job));
      if (!conflict) await prepareWorktree(project, worktree, { signal, onOutput: logOf(this.job) });
      return this.state.needsAgent ? {} : this.codeFacts();
    },

    'write tests': async () => {
      const { job } = this;
      job.say(`${job.tester!.name} is writing tests`);
      this.ownsAttempt = true;
      const agent = await runAttempt(job, { role: 'tester', conflict: null });
      const files = codeIn(job);
      if (agent.failure ?? (agent.hasStopped || agent.asks)) return { agent };
      if (!files.length) return { agent: { ...agent, failure: `${job.tester!.name} wrote no tests.` } };
      addNotes(job.there.dir, {
        tests: { files, commit: commitLeftovers(job.worktree, `Tests for ${job.worktree.id}`) },
      });
      return { agent, hasCode: true, changedCode: true };
    },

    update: async () => {
      await refuseIfCalledOff(this.job);
      const { job, state } = this;
      if (state.setback) job.say(`${state.setback.reason} ${job.agent.name} tries again`);
      else job.say(`${job.agent.name} is working${this.isResumed ? ', resumed' : ''}`);
      if (this.ownsAttempt) this.endAttempt();
      this.ownsAttempt = false;
      this.conflict = await bringInBase(job);
      this.merging = mergeHeadOf(job.worktree.path);
      return { agent: null, setback: null, isHandedIn: false };
    },

    work: async () => {
      this.ownsAttempt = true;
      const agent = await runAttempt(this.job, { role: 'implementer', conflict: this.conflict });
      return { agent, triesLeft: this.state.triesLeft - 1, ...this.codeFacts() };
    },

    check: async () => {
      const { job, state } = this;
      const files = codeIn(job);
      const conflict = conflictAfterAttempt(job, files, this.merging);
      if (conflict) return { setback: conflict };
      this.verified = await runChecksOf(job);
      const isFirstTry = !this.isResumed && state.triesLeft === job.retries && job.checks.length > 0;
      if (isFirstTry) noteFirstTry(job.project.dir, job.project.now(), this.verified.passed);
      return { setback: failedChecks(this.verified), hasCode: files.length > 0 };
    },

    review: async () => ({ setback: await failedReview(this.job) }),

    'hand in': async () => {
      await this.handIn(this.verified!);
      return { isHandedIn: true };
    },

    land: async () => {
      const { job } = this;
      await refuseIfCalledOff(job);
      await refuseIfTakenOver(job.there, job.worktree);
      // The merge reads the record, and takes the worktree with it.
      this.endAttempt();
      const setback = await job.land!(
        async () => (await unseenNews(job)) ?? failsWithBranch(job, (verified) => this.handIn(verified)),
      );
      this.hasLanded = !setback;
      return { setback, isHandedIn: !setback || Boolean(setback.isNews) };
    },
  };

  /** An attempt that was killed may have changed code without that being noted. */
  private codeFacts(): Pick<RunState, 'hasCode' | 'changedCode'> {
    const attempts = attemptsIn(this.job.there.dir);
    const since = attempts.slice(attempts.slice(0, -1).findLastIndex(({ handed_in }) => handed_in) + 1);
    return {
      hasCode: codeIn(this.job).length > 0,
      changedCode: since.some(({ changed_code }) => changed_code !== false),
    };
  }

  private conclusion = () => conclusionOf(attemptsIn(this.job.there.dir));

  /** Commits the work for review, with its conclusion, its passes and the words that it was done to. */
  private async handIn(verified: Verified): Promise<void> {
    const { there, worktree, checks } = this.job;
    const { record } = await update(there, worktree.id, 'issue', {
      status: 'needs_review',
      passes: passRecords(there, checks.length ? [verified] : []),
      met: attemptsIn(there.dir).at(-1)?.met ?? undefined,
      conclusion: this.conclusion() ?? undefined,
    });
    commitLeftovers(worktree, commitMessage(record));
    this.job.editedTests = changedTests(this.job.project, worktree).files;
    const seen = [...(notesOf(there.dir).seen_comments ?? []), ...this.job.reviewComments.map(({ key }) => key)];
    addNotes(there.dir, { run: 'finished', seen_comments: [...new Set(seen)] });
    noteAttempt(there.dir, { handed_in: true });
    const shown = shownIn(there.dir);
    if (shown?.latest && !this.state.agent?.asks) noteShown(there.dir, { ...shown, requirements: shown.latest });
  }

  private endAttempt(): { ended: AttemptEnd; cause: string | null } {
    const { job, state } = this;
    const { dir } = job.there;
    const at = job.project.now().toISOString();
    // A set-up or an update can fail before any agent has started.
    if (!this.ownsAttempt) beginAttempt(dir, { agent: job.agent.name, started_at: at, changed_code: false });
    const ended = endOfAttempt(state);
    const cause = causeOf(ended, state, attemptsIn(dir).at(-1)?.agent ?? job.agent.name);
    const details = state.setback?.details ? clip(state.setback.details, MOST_DETAIL_CHARS) : null;
    noteAttempt(dir, { ended, ended_at: at, cause, details, failed_checks: state.setback?.checks ?? [] });
    return { ended, cause };
  }

  /** Work that was not handed in is under way or blocked, whatever status its agent gave it. */
  private async leaveUnfinished(ended: AttemptEnd): Promise<void> {
    const { job } = this;
    const isBlocked = ended === 'asks' || ended === 'gave up';
    await setStatusOfRun(job, isBlocked ? 'blocked' : 'in_progress').catch((error) => job.project.warn(explain(error)));
    if (isBlocked) commitQuestion(job);
  }

  async run(): Promise<IssueResult> {
    const { job, state } = this;
    let conclusion: string | null = null;
    for (let step = nextStep(state); step !== 'end'; step = nextStep(state)) {
      try {
        conclusion = this.conclusion();
        Object.assign(state, await this.steps[step]());
      } catch (error) {
        this.thrown = explain(error);
        state.error = this.thrown.message;
      }
      state.last = step;
      state.wasStopped = !this.hasLanded && Boolean(job.signal?.aborted);
    }
    const { ended, cause } = this.hasLanded ? { ended: endOfAttempt(state), cause: null } : this.endAttempt();
    if (!state.isHandedIn && state.last !== 'prepare') await this.leaveUnfinished(ended);
    const { verified, thrown, hasLanded } = this;
    return { ...state, ended, cause, thrown, hasLanded, verified, conclusion: state.isHandedIn ? conclusion : null };
  }
}
