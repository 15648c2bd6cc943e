import { SudocodeError, explain } from '../model/errors.js';
import { isUnfinished } from '../model/kinds.js';
import { someOf } from '../model/wording.js';
import { filesOverlap } from '../planning/waves.js';
import { liveClaims } from '../store/claims.js';
import { appendRunLog, hasRunLog, runLogPath, takeRunLock } from '../store/runs.js';
import type { Summary, View } from '../store/view.js';
import { checksOf } from './checks.js';
import { claimable } from './claim.js';
import { filesFrom, planIn } from './plan.js';
import { agentNamed } from './programs.js';
import { repoOf, type Project } from './project.js';
import { resolveId } from './resolve-id.js';
import { reviewerNames } from './review.js';
import { workOn } from './run-issue.js';
import { workOf } from './scope.js';
import { landWorktree, targetBranch } from './worktree-merge.js';
import { refuseUncommitted, startWorktree } from './worktree-start.js';
import { notesOf } from '../store/worktree-notes.js';
import { folderOf, worktreeOf, worktreesIn } from './worktree.js';

export interface RunOptions {
  agent?: string | undefined;
  jobs?: number | undefined;
  merge?: boolean | undefined;
  allowProtected?: boolean | undefined;
  timeout?: string | undefined;
  retries?: number | undefined;
  /** Sends work that awaits review back to the agent. */
  again?: boolean | undefined;
  review?: boolean | undefined;
  reviewers?: string[] | undefined;
  signal?: AbortSignal | undefined;
  onProgress?: (id: string, message: string) => void;
}

export interface RunResult {
  id: string;
  title: string;
  outcome: 'merged' | 'needs_review' | 'failed' | 'interrupted' | 'waiting';
  reason: string | null;
  hint: string | null;
  /** Relative to `.sudocode/`. */
  log: string | null;
}

const PROTECTED = ['main', 'master', 'develop'];

/** The issues in scope that are unfinished, and those of them that can start or resume now, best first. */
function survey(project: Project, view: View, target: string) {
  const scope = workOf(view, target).filter(isUnfinished);
  const ids = scope.map(({ id }) => id);
  const worktrees = worktreesIn(project.repo, ids);
  // A worktree that no run has touched is a person's, unless its issue is named.
  const resumable = scope
    .filter(({ id }) => worktrees.has(id) && (id === target || notesOf(folderOf(project, worktrees.get(id)!)).run))
    .filter(({ id }) => !view.findAll(view.blockersOf(id)).some(isUnfinished));
  const fresh = claimable(view, liveClaims(project.repo)).filter(({ id }) => ids.includes(id) && !worktrees.has(id));
  return { scope, startable: [...resumable, ...fresh], unstarted: scope.filter(({ id }) => !worktrees.has(id)) };
}

function whyWaiting(project: Project, view: View, issue: Summary): string {
  const blockers = [...view.findAll(view.blockersOf(issue.id)), ...view.children(issue.id)].filter(isUnfinished);
  const claim = liveClaims(project.repo).get(issue.id);
  if (claim && !blockers.length) return `It is taken by ${claim.agent ?? 'someone'} in ${claim.worktree}.`;
  return blockers.length ? `It waits for ${someOf(blockers.map(({ id }) => id))}.` : `It is ${issue.status}.`;
}

/** What a run would do. Whatever would stop it before any agent starts is thrown here. */
export async function planRun(project: Project, typed: string, options: RunOptions) {
  repoOf(project);
  const agent = agentNamed(project, options.agent, options.timeout);
  const reviewers = options.review || options.reviewers?.length ? reviewerNames(project, options.reviewers) : null;
  const branch = options.merge ? targetBranch(project) : null;
  if (branch && PROTECTED.includes(branch) && !options.allowProtected)
    throw new SudocodeError(
      'protected_branch',
      `--merge would land agents' work on ${branch} with nobody looking.`,
      'Make a branch for it with `git switch -c <name>`, or pass --allow-protected.',
    );
  return project.store.read((view) => {
    const target = resolveId(view, typed);
    const { scope, startable, unstarted } = survey(project, view, target.id);
    if (!workOf(view, target.id).length)
      throw new SudocodeError(
        'nothing_ready',
        `${target.id} has no issues to run.`,
        `\`sudocode spec breakdown ${target.id}\` makes them.`,
      );
    refuseUncommitted(
      project,
      view,
      unstarted.filter((issue) => options.merge || startable.some(({ id }) => id === issue.id)),
    );
    const waves = new Map(planIn(view, target).waves.flatMap(({ wave, issues }) => issues.map(({ id }) => [id, wave])));
    const issues = scope.map((issue) => ({
      id: issue.id,
      title: issue.title,
      wave: waves.get(issue.id) ?? null,
      checks: checksOf(project, view.entity(issue)!).length,
      waiting: startable.some(({ id }) => id === issue.id) ? null : whyWaiting(project, view, issue),
    }));
    issues.sort((a, b) => (a.wave ?? Infinity) - (b.wave ?? Infinity));
    return { id: target.id, agent, reviewers, merge_into: branch, issues };
  });
}

export type RunPlan = Awaited<ReturnType<typeof planRun>>;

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
  const ending = (result: Ending) => (say([result.outcome, result.reason].filter(Boolean).join(': ')), result);
  try {
    const worktree = await inTurn(() => startWorktree(project, id, plan.agent.name));
    const changed = await workOn({
      ...plan,
      project,
      worktree,
      retries,
      resumed: !worktree.created,
      again: options.again ?? false,
      signal,
      say,
    });
    if (!changed) return ending({ outcome: 'needs_review', reason: `${plan.agent.name} changed no code.` });
    if (!plan.merge_into) return ending({ outcome: 'needs_review' });
    await inTurn(async () => {
      signal?.throwIfAborted();
      if (targetBranch(project) !== plan.merge_into)
        throw new SudocodeError(
          'branch_changed',
          `${plan.merge_into} is no longer checked out.`,
          'Switch back, and run again.',
        );
      await landWorktree(project, await worktreeOf(project, id));
    });
    return ending({ outcome: 'merged' });
  } catch (error) {
    const { message: reason, hint } = explain(error);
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

  const next = () =>
    project.store.read((view) => {
      const files = view.extraOfUnfinished('files');
      // Issues that agents file on the way are left for a person to look at first.
      return survey(project, view, plan.id)
        .startable.map(({ id }) => ({ id, files: filesFrom(files.get(id)) }))
        .filter(({ id }) => titles.has(id) && !endings.has(id) && !running.has(id))
        .find((issue) => ![...running.values()].some((other) => filesOverlap(issue.files, other.files)));
    });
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

  const issues = await project.store.read((view) =>
    [...titles].flatMap(([id, title]): RunResult | [] => {
      const [ending, issue] = [endings.get(id), view.find(id, 'issue')];
      const start = { id, title, reason: null, hint: null, log: hasRunLog(project.dir, id) ? runLogPath(id) : null };
      if (ending) return { ...start, ...ending };
      return issue && isUnfinished(issue)
        ? { ...start, outcome: 'waiting', reason: whyWaiting(project, view, issue) }
        : [];
    }),
  );
  const success = !signal?.aborted && issues.every(({ outcome }) => outcome !== 'failed');
  const stalled = issues.length > 0 && issues.every(({ outcome }) => outcome === 'waiting');
  return {
    success: success && !stalled,
    id: plan.id,
    agent: plan.agent.name,
    interrupted: Boolean(signal?.aborted),
    issues,
  };
}
