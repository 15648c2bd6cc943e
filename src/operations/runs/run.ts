import type { Tokens } from '../../agents/agent-events.js';
import { explain, SudocodeError, unlessFailing } from '../../model/errors.js';
import { isUnfinished } from '../../model/kinds.js';
import { someOf } from '../../model/wording.js';
import { filesFrom, filesOverlap } from '../../planning/waves.js';
import { appendRunLog, hasRunLog, runLogPath, takeRunLock } from '../../store/local/runs.js';
import { addNotes } from '../../store/local/worktree-notes.js';
import { othersOf, readWithFlight } from '../flight/in-flight.js';
import { branchPullRequest, worktreePullRequest } from '../github/pull-request.js';
import type { Project } from '../project/project.js';
import { questionsOf } from '../threads/list-feedback.js';
import { squashOntoBranch, targetBranch } from '../worktrees/merge-worktree.js';
import { startWorktree } from '../worktrees/start-worktree.js';
import { findWorktree, folderOf, standsInTheWay, worktreeOf } from '../worktrees/worktrees.js';
import { whyWaiting, workToRun, type RunOptions, type RunPlan } from './plan-run.js';
import { workOn, type Job } from './run-issue.js';

export interface RunResult {
  id: string;
  title: string;
  outcome: 'merged' | 'needs_review' | 'failed' | 'interrupted' | 'waiting';
  reason: string | null;
  hint: string | null;
  /** Relative to `.sudocode/`. */
  log: string | null;
  /** Where the agent reports them. */
  tokens?: Tokens;
  pull_request?: string;
  /** What its agent asked, and nobody has answered. */
  questions?: { id: string; content: string }[];
}

type Ending = Pick<RunResult, 'outcome'> & Partial<RunResult>;

async function runOne(
  project: Project,
  id: string,
  plan: RunPlan,
  options: RunOptions,
  inTurn: <T>(work: () => Promise<T>) => Promise<T>,
): Promise<Ending> {
  const { signal, retries = 1 } = options;
  const lock = takeRunLock(project.dir, id);
  if (!lock) return { outcome: 'waiting', reason: 'Another run is working on it.' };
  const say = (message: string) => {
    appendRunLog(project.dir, id, `\n--- ${project.now().toISOString()} ${message}\n`);
    options.onProgress?.(id, message);
  };
  let tokens: Tokens | undefined;
  const spend = ({ input, output }: Tokens) =>
    (tokens = { input: input + (tokens?.input ?? 0), output: output + (tokens?.output ?? 0) });
  const ending = (result: Ending) => {
    say([result.outcome, result.reason].filter(Boolean).join(': '));
    return { ...result, ...(tokens && { tokens }) };
  };
  const land: Job['land'] = (check) =>
    inTurn(async () => {
      const refuseOtherBranch = () => {
        signal?.throwIfAborted();
        if (targetBranch(project) !== plan.merge_into)
          throw new SudocodeError(
            'branch_changed',
            `${plan.merge_into} is no longer checked out.`,
            'Switch back, and run again.',
          );
      };
      refuseOtherBranch();
      const setback = await check();
      refuseOtherBranch();
      if (!setback) await squashOntoBranch(project, await worktreeOf(project, id));
      return setback;
    });
  let hasStarted = false;
  try {
    const worktree = await inTurn(() => startWorktree(project, id, plan.agent.name, { run: 'started' }));
    hasStarted = true;
    const { hasCode, verified, changedTests } = await workOn({
      ...plan,
      project,
      worktree,
      retries,
      resumed: !worktree.created,
      again: options.again ?? false,
      signal,
      say,
      spend,
      land: plan.merge_into ? land : null,
    });
    if (!hasCode) return ending({ outcome: 'needs_review', reason: `${plan.agent.name} changed no code.` });
    const reason = changedTests.length ? `${plan.agent.name} changed the tester's ${someOf(changedTests)}.` : null;
    if (plan.merge_into) return ending({ outcome: 'merged', reason });
    const opened = options.pr && (await worktreePullRequest(project, id, { signal, verified }));
    return ending({ outcome: 'needs_review', reason, ...(opened && { pull_request: opened.url }) });
  } catch (error) {
    const { code, message: reason, hint } = explain(error);
    // Another machine was quicker to claim it, and nothing went wrong.
    if (code === 'claimed' && !hasStarted) return ending({ outcome: 'waiting', reason });
    const worktree = !signal?.aborted && unlessFailing(() => findWorktree(project, id));
    if (worktree) unlessFailing(() => addNotes(folderOf(project, worktree), { failure: reason }));
    return ending(signal?.aborted ? { outcome: 'interrupted' } : { outcome: 'failed', reason, hint });
  } finally {
    lock.close();
  }
}

/** Gives each issue that is or becomes ready to the agent, until nothing more can start. */
export async function run(project: Project, plan: RunPlan, options: RunOptions) {
  const { jobs = 1, signal } = options;
  const endings = new Map<string, Ending>();
  const running = new Map<string, { files: string[]; done: Promise<unknown> }>();
  // Whatever reads or moves this checkout's HEAD goes one at a time.
  let queue: Promise<unknown> = Promise.resolve();
  const inTurn = <T>(work: () => Promise<T>) => (queue = queue.catch(() => {}).then(work)) as Promise<T>;
  const titles = new Map(plan.issues.map(({ id, title }) => [id, title]));

  const next = async () => {
    const others = await othersOf(project, standsInTheWay);
    return project.store.read((stored) => {
      const view = stored.seeing(others);
      const files = view.extraOfUnfinished('files');
      // Issues that agents file on the way are left for a person to look at first.
      return workToRun(project, view, plan.id)
        .startable.map(({ id }) => ({ id, files: filesFrom(files.get(id)) }))
        .filter(({ id }) => titles.has(id) && !endings.has(id) && !running.has(id))
        .find((issue) => ![...running.values()].some((other) => filesOverlap(issue.files, other.files)));
    });
  };
  try {
    for (;;) {
      const busy = [...running.values()].map(({ done }) => done);
      const issue = running.size < jobs && !signal?.aborted ? await inTurn(next) : undefined;
      if (issue) {
        const done = runOne(project, issue.id, plan, options, inTurn)
          .catch((error): Ending => ({ outcome: 'failed', reason: explain(error).message }))
          .then((ending) => endings.set(issue.id, ending) && running.delete(issue.id));
        running.set(issue.id, { files: issue.files, done });
      } else if (busy.length) await Promise.race(busy);
      else break;
    }
  } finally {
    await Promise.all([...running.values()].map(({ done }) => done));
  }

  const issues = await readWithFlight(project, (view) =>
    [...titles].flatMap(([id, title]): RunResult | [] => {
      const [ending, issue] = [endings.get(id), view.find(id, 'issue')];
      const start = { id, title, reason: null, hint: null, log: hasRunLog(project.dir, id) ? runLogPath(id) : null };
      const questions = questionsOf(view, id).map((item) => ({ id: item.id, content: item.content }));
      if (ending) return { ...start, ...ending, ...(questions.length > 0 && { questions }) };
      return issue && isUnfinished(issue)
        ? { ...start, outcome: 'waiting', reason: whyWaiting(project, view)(issue) }
        : [];
    }),
  );
  const success = !signal?.aborted && issues.every(({ outcome }) => outcome !== 'failed');
  const stalled = issues.length > 0 && issues.every(({ outcome }) => outcome === 'waiting');
  // Work that has landed is reported whatever becomes of its pull request.
  const opened =
    options.pr && plan.merge_into && success && !stalled
      ? await branchPullRequest(project, plan.id, signal).catch((error) => (project.warn(explain(error)), null))
      : undefined;
  return {
    success: success && !stalled && opened !== null,
    ...(opened && { pull_request: opened.url }),
    id: plan.id,
    agent: plan.agent.name,
    interrupted: Boolean(signal?.aborted),
    issues,
  };
}
