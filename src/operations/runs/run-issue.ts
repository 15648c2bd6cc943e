import type { Tokens } from '../../agents/agent-events.js';
import { branchOf, commitFolder, unmergedFiles } from '../../git/commits.js';
import { SudocodeError, explain } from '../../model/errors.js';
import { packageText } from '../../model/package-files.js';
import { clip, place, plural, someOf } from '../../model/wording.js';
import type { Check } from '../../planning/checks.js';
import { findingLine, isSerious } from '../../planning/review-findings.js';
import { appendRunLog, noteFirstTry } from '../../store/local/runs.js';
import { addNotes, notesOf } from '../../store/local/worktree-notes.js';
import { resolveEntity } from '../lookup/resolve-id.js';
import { update } from '../entities/update.js';
import { context } from '../planning/context.js';
import { siblingProject, type Project } from '../project/project.js';
import { metBy } from '../requirements/met.js';
import { commitLeftovers, commitMessage } from '../worktrees/merge-worktree.js';
import { prepareWorktree } from '../worktrees/prepare-worktree.js';
import { syncedIssueIn, unmergedWork, type Worktree } from '../worktrees/worktrees.js';
import { askProgram } from './ask-program.js';
import { mergeBaseBranch, finishMerge, isBehind, type Setback } from './merge-base-branch.js';
import { checksOf } from '../closing/checks-of.js';
import type { Program } from './configured-agents.js';
import { changedTests, review } from './review.js';
import { passRecords, runChecks, type Verified } from '../worktrees/verify.js';

export interface Job {
  project: Project;
  worktree: Worktree;
  agent: Program;
  tester: Program | null;
  retries: number;
  /** Null when there is no review. */
  reviewers: string[] | null;
  /** An earlier run left the worktree as it is. */
  resumed: boolean;
  again: boolean;
  signal: AbortSignal | undefined;
  say: (message: string) => void;
  spend: (tokens: Tokens) => void;
  /** Lands the work, in a turn during which nothing else does, unless `check` finds fault with it then. */
  land: ((check: () => Promise<Setback | null>) => Promise<Setback | null>) | null;
}

const MOST_DETAIL_CHARS = 8000;
const KEPT = 'Its worktree is kept; run again to go on.';

const log =
  ({ project, worktree }: Job) =>
  (text: string) => {
    try {
      appendRunLog(project.dir, worktree.id, text);
    } catch (error) {
      project.warn(explain(error));
    }
  };

/** So that a push of a blocked agent's branch carries its question to other machines. Its code may be half done. */
function commitQuestion({ project, worktree }: Job, there: Project): void {
  const { id, path, branch } = worktree;
  const warn = (reason: string) =>
    project.warn({ message: `What blocks ${id} is not committed, so a push will not carry it.`, hint: reason });
  if (branchOf(path) !== branch || there.repo!.isMidOperation() || unmergedFiles(path).length)
    return warn(`Its worktree has left ${branch}, or git is in the middle of something there.`);
  try {
    commitFolder(path, there.repo!.prefix, `Note what blocks ${id}`);
  } catch (error) {
    warn(explain(error).message);
  }
}

async function runAgent(job: Job, there: Project, checks: Check[], setback: Setback | null, asTester = false) {
  const { project, worktree, signal } = job;
  const agent = asTester ? job.tester! : job.agent;
  const { tests } = notesOf(there.dir);
  const parts = [
    // From the checkout that asked, which has whatever was said since the worktree began, here or there.
    (await context({ ...project, here: false }, worktree.id)).markdown,
    packageText('prompts', asTester ? 'tester.md' : 'run.md')
      .trim()
      .replaceAll('<id>', () => worktree.id),
    tests &&
      `A tester wrote ${tests.files.join(', ')}. Make those tests pass; a change to them is shown to the reviewer.`,
    `Your branch is ${worktree.branch}. A status there, under "Elsewhere", is this run's, and not another agent's.`,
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
  const { failure, tokens } = await askProgram(agent, {
    commands: checks.flatMap((check) => ('run' in check ? check.run : [])),
    onStep: (step) => job.say(`  ${step.replaceAll(`${there.root}/`, '')}`),
    cwd: there.root,
    env,
    input,
    signal,
    onOutput: log(job),
  });
  if (tokens) job.spend(tokens);
  if (failure) throw new SudocodeError('agent', `${agent.name} ${failure}.`, KEPT);
  if ((await syncedIssueIn(project, worktree))?.status !== 'blocked') return;
  commitQuestion(job, there);
  throw new SudocodeError('agent', `${agent.name} marked it blocked.`, KEPT);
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
  if (result.verdict === 'incomplete')
    throw new SudocodeError('no_review', `Nobody reviewed ${someOf(result.unreviewed)}.`, KEPT);
  const serious = result.groups.filter(isSerious);
  const details = serious.map(({ file, line, findings }) =>
    [place(file ?? 'In general', line), ...findings.map(findingLine)].join('\n'),
  );
  log(job)(details.map((text) => `${text}\n`).join(''));
  return serious.length
    ? { reason: `The review asks for ${plural(serious.length, 'change')}.`, details: details.join('\n\n') }
    : null;
}

const codeIn = ({ project, worktree }: Job) =>
  unmergedWork(project, worktree)
    .map(({ path }) => path)
    .filter((path) => !path.startsWith(`${project.repo!.prefix}/`));

async function writeTests(job: Job, there: Project, checks: Check[]): Promise<void> {
  job.say(`${job.tester!.name} is writing tests`);
  await runAgent(job, there, checks, null, true);
  const files = codeIn(job);
  if (!files.length) throw new SudocodeError('agent', `${job.tester!.name} wrote no tests.`, KEPT);
  addNotes(there.dir, { tests: { files, commit: commitLeftovers(job.worktree, `Tests for ${job.worktree.id}`) } });
}

/** Takes an issue from its fresh or resumed worktree to needs_review, committed there, and lands it if the job says how. */
export async function workOn(job: Job): Promise<{ hasCode: boolean; verified: Verified; changedTests: string[] }> {
  const { project, worktree, agent, retries, signal, say } = job;
  const { id } = worktree;
  const there = siblingProject(project, worktree.path);
  // From the checkout that asked, so that an agent cannot pass by editing its checks.
  const issue = await project.store.read((view) => resolveEntity(view, id, 'issue'));
  const checks = checksOf(project, issue);
  const isFinished =
    !job.again &&
    notesOf(there.dir).run === 'finished' &&
    (await syncedIssueIn(project, worktree))?.status === 'needs_review';
  // The agent is given the specs as the checkout that asked has them.
  const metAtHome = async () => (await project.store.read((view) => metBy(view, issue))) ?? undefined;
  let met: string | undefined;
  const mark = async (status: 'in_progress' | 'needs_review', passed: Verified[] = []) => {
    if (status === 'in_progress') met = await metAtHome();
    await update(there, id, 'issue', {
      status,
      passes: passRecords(there, passed),
      ...(status === 'needs_review' && { met }),
    });
    addNotes(there.dir, { run: status === 'in_progress' ? 'started' : 'finished' });
  };

  const verify = () => {
    if (checks.length) say(`running ${plural(checks.length, 'check')}`);
    return runChecks(there, id, checks, {
      signal,
      onOutput: log(job),
      onResult: ({ check, failure }) =>
        log(job)(`${failure ? 'failed' : 'passed'}: ${check}${failure ? ` ${failure}` : ''}\n`),
    });
  };
  // Two changes that pass alone may fail together.
  const checkCombined = async (): Promise<Setback | null> => {
    while (isBehind(project, there)) {
      say('the branch has moved; merging it in');
      const conflict = await mergeBaseBranch(project, there);
      if (conflict) return conflict;
      await prepareWorktree(project, worktree, { signal, onOutput: log(job), again: true });
      const verified = await verify();
      const failed = failedChecks(verified);
      if (!failed && checks.length) await mark('needs_review', [verified]);
      if (failed)
        return {
          reason: `With the branch merged in: ${failed.reason}`,
          details: `The branch has moved on, and was merged into your work. ${failed.details}`,
        };
    }
    return null;
  };

  addNotes(there.dir, { failure: null, details: null, ...(!isFinished && { run: 'started', agent: agent.name }) });
  await prepareWorktree(project, worktree, { signal, onOutput: log(job) });
  if (job.tester && !isFinished && !notesOf(there.dir).tests) await writeTests(job, there, checks);
  let setback = finishMerge(there);
  if (!setback && !isFinished && notesOf(there.dir).conflict && isBehind(project, there)) {
    commitLeftovers(worktree, commitMessage(issue));
    setback = await mergeBaseBranch(project, there);
  }
  if (!isFinished) addNotes(there.dir, { conflict: null });
  for (let attempt = isFinished ? 0 : 1; attempt <= retries + 1; attempt++) {
    if (attempt > 0) {
      await mark('in_progress');
      say(
        setback
          ? `${setback.reason} ${agent.name} tries again`
          : `${agent.name} is working${job.resumed ? ', resumed' : ''}`,
      );
      await runAgent(job, there, checks, setback);
    }
    if ((setback = finishMerge(there))) continue;
    const hasCode = codeIn(job).length > 0;
    const verified = await verify();
    if (attempt === 1 && !job.resumed && checks.length) noteFirstTry(project.dir, project.now(), verified.passed);
    setback = failedChecks(verified) ?? (job.reviewers && hasCode ? await failedReview(job, there) : null);
    signal?.throwIfAborted();
    if (setback) continue;
    await mark('needs_review', checks.length ? [verified] : []);
    commitLeftovers(worktree, commitMessage(issue));
    const done = { hasCode, verified, changedTests: changedTests(project, worktree).files };
    setback = hasCode && job.land ? await job.land(checkCombined) : null;
    signal?.throwIfAborted();
    if (!setback) return done;
  }
  await mark('in_progress');
  addNotes(there.dir, { details: clip(setback!.details, MOST_DETAIL_CHARS) });
  throw new SudocodeError('checks_failed', setback!.reason, KEPT);
}
