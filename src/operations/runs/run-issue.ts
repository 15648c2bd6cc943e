import { runProcess } from '../../agents/process.js';
import { SudocodeError, explain } from '../../model/errors.js';
import { packageText } from '../../model/package-files.js';
import { place, plural } from '../../model/wording.js';
import { findingLine, isSerious } from '../../planning/review-findings.js';
import { appendRunLog } from '../../store/local/runs.js';
import { addNotes, notesOf } from '../../store/local/worktree-notes.js';
import { checksOf } from './checks-of.js';
import { context } from '../planning/context.js';
import type { Program } from './configured-agents.js';
import { siblingProject, type Project } from '../project.js';
import { resolveEntity } from '../entities/resolve-id.js';
import { review } from './review.js';
import { update } from '../entities/update.js';
import { evidenceOf, runChecks, type Verified } from './verify.js';
import { commitLeftovers, commitMessage } from '../worktrees/merge-worktree.js';
import { issueIn, unmergedWork, type Worktree } from '../worktrees/worktrees.js';

export interface Job {
  project: Project;
  worktree: Worktree;
  agent: Program;
  retries: number;
  /** Null when there is no review. */
  reviewers: string[] | null;
  /** An earlier run left the worktree as it is. */
  resumed: boolean;
  again: boolean;
  signal: AbortSignal | undefined;
  say: (message: string) => void;
}

/** Why the work is not done, for a person and for the agent. */
interface Setback {
  reason: string;
  details: string;
}

const log =
  ({ project, worktree }: Job) =>
  (text: string) => {
    try {
      appendRunLog(project.dir, worktree.id, text);
    } catch (error) {
      project.warn(explain(error));
    }
  };

async function runAgent(job: Job, there: Project, setback: Setback | null): Promise<void> {
  const { project, worktree, agent, signal } = job;
  const parts = [
    // From the checkout that asked, which has whatever was said since the worktree began.
    (await context(project, worktree.id)).markdown,
    packageText('prompts', 'run.md')
      .trim()
      .replaceAll('<id>', () => worktree.id),
    job.resumed &&
      'An earlier attempt was cut short or sent back. See what it left with `git status` and `git log`, answer any open feedback, and go on from there.',
    setback && `## The last attempt did not pass\n\n${setback.details}`,
  ];
  const env = {
    ...project.env,
    SUDOCODE_ISSUE: worktree.id,
    SUDOCODE_AGENT: agent.name,
    SUDOCODE_WORKING_DIR: there.root,
  };
  const input = `${parts.filter(Boolean).join('\n\n')}\n`;
  const { failure } = await runProcess(agent.command, {
    cwd: there.root,
    env,
    input,
    seconds: agent.seconds,
    signal,
    onOutput: log(job),
  });
  const hint = 'Its worktree is kept; run again to go on.';
  if (failure) throw new SudocodeError('agent', `${agent.name} ${failure}.`, hint);
  if ((await issueIn(project, worktree))?.status === 'blocked')
    throw new SudocodeError('agent', `${agent.name} marked it blocked.`, hint);
}

function failedChecks({ results }: Verified): Setback | null {
  const failed = results.filter(({ passed }) => !passed);
  const details = failed.map(({ check, failure, output }) => `The check \`${check}\` ${failure}:\n\n${output}`);
  return failed[0]
    ? { reason: `The check \`${failed[0].check}\` ${failed[0].failure}.`, details: details.join('\n\n') }
    : null;
}

async function failedReview(job: Job, there: Project): Promise<Setback | null> {
  const { project, worktree, reviewers, signal, say } = job;
  say(`reviewing with ${reviewers!.join(', ')}`);
  const result = await review(project, worktree.id, { reviewers: reviewers!, signal, keepIn: there });
  for (const { name, reason } of result.reviewers) if (reason) say(`${name} is unavailable: it ${reason}`);
  const serious = result.groups.filter(isSerious);
  const details = serious.map(({ file, line, findings }) =>
    [place(file ?? 'In general', line), ...findings.map(findingLine)].join('\n'),
  );
  log(job)(details.map((text) => `${text}\n`).join(''));
  return serious.length
    ? { reason: `The review asks for ${plural(serious.length, 'change')}.`, details: details.join('\n\n') }
    : null;
}

/** Takes an issue from its fresh or resumed worktree to needs_review, committed there. Returns whether any code was changed. */
export async function workOn(job: Job): Promise<boolean> {
  const { project, worktree, agent, retries, signal, say } = job;
  const { id } = worktree;
  const there = siblingProject(project, worktree.path);
  // From the checkout that asked, so that an agent cannot pass by editing its checks.
  const issue = await project.store.read((view) => resolveEntity(view, id, 'issue'));
  const checks = checksOf(project, issue);
  const isFinished =
    !job.again &&
    notesOf(there.dir).run === 'finished' &&
    (await issueIn(project, worktree))?.status === 'needs_review';
  const mark = async (status: 'in_progress' | 'needs_review', passed: Verified[] = []) => {
    await update(there, id, 'issue', { status, evidence: evidenceOf(there, passed) });
    addNotes(there.dir, { run: status === 'in_progress' ? 'started' : 'finished' });
  };

  let setback: Setback | null = null;
  for (let attempt = isFinished ? 0 : 1; attempt <= retries + 1; attempt++) {
    if (attempt > 0) {
      await mark('in_progress');
      say(
        setback
          ? `${setback.reason} ${agent.name} tries again`
          : `${agent.name} is working${job.resumed ? ', resumed' : ''}`,
      );
      await runAgent(job, there, setback);
    }
    const changed = (await unmergedWork(project, worktree)).map(({ path }) => path);
    if (checks.length) say(`running ${plural(checks.length, 'check')}`);
    const verified = await runChecks(there, id, checks, {
      signal,
      onOutput: log(job),
      onResult: ({ check, failure }) =>
        log(job)(`${failure ? 'failed' : 'passed'}: ${check}${failure ? ` ${failure}` : ''}\n`),
    });
    const hasCode = changed.some((path) => !path.startsWith(`${project.repo!.prefix}/`));
    setback = failedChecks(verified) ?? (job.reviewers && hasCode ? await failedReview(job, there) : null);
    signal?.throwIfAborted();
    if (setback) continue;
    await mark('needs_review', checks.length ? [verified] : []);
    commitLeftovers(worktree, commitMessage(issue));
    return hasCode;
  }
  await mark('in_progress');
  throw new SudocodeError('checks_failed', setback!.reason, 'Its worktree is kept; run again to go on.');
}
