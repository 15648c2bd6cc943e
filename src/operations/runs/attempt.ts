import { branchOf, commitFolder, unmergedFiles } from '../../git/commits.js';
import { closedAs } from '../../model/closing.js';
import type { Entity } from '../../model/entity.js';
import { explain } from '../../model/errors.js';
import { clip, oneLine } from '../../model/wording.js';
import { additionsTo } from '../../planning/notes.js';
import type { AgentResult } from '../../planning/run-steps.js';
import { hasDigests } from '../../store/cache/digests.js';
import { attemptsIn, beginAttempt, noteAttempt, noteShown, shownIn } from '../../store/local/attempts.js';
import { addNotes } from '../../store/local/worktree-notes.js';
import { codePrint } from '../closing/checks-of.js';
import { save } from '../entities/save.js';
import { update } from '../entities/update.js';
import { keepAnswers } from '../feedback/keep-answers.js';
import { readEverywhere } from '../flight/in-flight.js';
import { resolveEntity, resolveId } from '../lookup/resolve-id.js';
import { feedbackIn, feedbackOnAndFrom } from '../threads/list-feedback.js';
import type { FeedbackRecord } from '../threads/records.js';
import { withoutNews } from '../worktrees/news.js';
import { askProgram } from './ask-program.js';
import type { Program } from './configured-agents.js';
import { codeIn, logOf, type Job } from './job.js';
import { promptFor, type PromptFor } from './prompt.js';
import { isPutBack, saveEarlierWork, warnOfUndone } from './undone-work.js';

// One start of an agent: its prompt, its program, and the record of what it was shown and what it left.

const MOST_NOTE_CHARS = 300;

type Asked = Pick<PromptFor, 'role' | 'conflict'>;

const issueOf = ({ there, worktree }: Job) => there.store.read((view) => resolveEntity(view, worktree.id, 'issue'));

/** Sets the issue in progress in its worktree, with no conclusion, so that one which is there afterwards is this agent's. */
async function markInProgress(job: Job): Promise<Entity> {
  const { there, worktree } = job;
  await update(there, worktree.id, 'issue', { status: 'in_progress', conclusion: null });
  addNotes(there.dir, { run: 'started', conflict: null });
  return issueOf(job);
}

async function beginRecord(job: Job, agent: Program, asked: Asked, files: string[]) {
  const { project, there, worktree } = job;
  const { dir } = there;
  const { prompt, shown, news, met } = await readEverywhere(
    project,
    (view) =>
      promptFor(project, view, resolveId(view, worktree.id, 'issue'), {
        ...asked,
        dir,
        files,
        reviewComments: job.reviewComments,
      }),
    hasDigests('spec'),
  );
  // Until work is handed in, its code may follow any wording that it was shown.
  const wordings = [...(shownIn(dir)?.requirements ?? []), ...shown.requirements];
  const requirements = [...new Map(wordings.map((each) => [`${each.spec} ${each.key} ${each.print}`, each])).values()];
  beginAttempt(dir, { agent: agent.name, started_at: project.now().toISOString(), met });
  const full = { ...shown, requirements, latest: shown.requirements };
  // The tester's prompt is not the implementer's, who has yet to see the feedback.
  if (asked.role === 'tester') return { prompt, noteSeen() {} };
  noteShown(dir, withoutNews(full, news, shownIn(dir)));
  return { prompt, noteSeen: () => noteShown(dir, full) };
}

/** The requests that the issue has made, here or anywhere. */
const requestsOf = ({ project, worktree }: Job) =>
  readEverywhere(project, (view) => feedbackIn(view, { issue: worktree.id, type: 'request', status: 'all' }));

const repliesSince = ({ project, worktree }: Job, agent: Program, time: string) =>
  readEverywhere(project, (view) =>
    feedbackOnAndFrom(view, worktree.id)
      .flatMap(({ replies }) => replies)
      .flatMap((reply) => (reply.agent === agent.name && (reply.created_at ?? '') >= time ? reply.content : [])),
  );

export async function runAttempt(job: Job, asked: Asked): Promise<AgentResult> {
  const { there, worktree, checks, signal } = job;
  const agent = asked.role === 'tester' ? job.tester! : job.agent;
  const files = codeIn(job);
  const hasPast = files.length > 0 || attemptsIn(there.dir).length > 0;
  const { prompt, noteSeen } = await beginRecord(job, agent, asked, files);
  const before = await markInProgress(job);
  await keepAnswers(job.project, there, worktree.id);
  const earlierWork = hasPast ? saveEarlierWork(job, files, asked.conflict !== null) : null;
  const earlier = new Set((await requestsOf(job)).map(({ id }) => id));
  const startedAt = job.project.now().toISOString();
  const codeBefore = codePrint(there.dir);

  const { failure, tokens, message, lastWords } = await askProgram(agent, {
    commands: checks.flatMap((check) => ('run' in check ? check.run : [])),
    onStep: (step) => job.say(`  ${step.replaceAll(`${there.root}/`, '')}`),
    cwd: there.root,
    env: {
      ...job.project.env,
      SUDOCODE_ISSUE: worktree.id,
      SUDOCODE_AGENT: agent.name,
      SUDOCODE_WORKING_DIR: there.root,
    },
    input: prompt,
    signal,
    onOutput: logOf(job),
  });
  if (tokens) job.spend(tokens);
  noteAttempt(there.dir, { last_words: lastWords });

  await warnOfUndone(job, agent.name, earlierWork);
  const left = await issueOf(job);
  const issue = isPutBack(job, before, left) ? await markInProgress(job) : left;
  const hasStopped = issue.status === 'blocked' || issue.status === 'open';
  // One that stopped for a question may have its answer already.
  const isWaitedFor = ({ id, answered }: FeedbackRecord) => !answered || (hasStopped && !earlier.has(id));
  const questions = (await requestsOf(job)).filter(isWaitedFor).map(({ id }) => id);
  if (!failure || hasStopped || questions.length) noteSeen();
  const hasConcluded = asked.role === 'implementer' && !failure && !hasStopped;
  const hasChangedCode = asked.role === 'implementer' && codePrint(there.dir) !== codeBefore;
  // An attempt that only asked leaves the code written to the words that the one before it saw.
  const earlierMet = questions.length && !hasChangedCode ? attemptsIn(there.dir).at(-2)?.met : null;
  noteAttempt(there.dir, {
    ...(earlierMet && { met: earlierMet }),
    questions,
    conclusion: issue.close_reason ?? (hasConcluded ? message : null),
    reason: issue.close_reason,
    closed_as: closedAs(issue),
    changed_code: hasChangedCode || asked.conflict !== null,
  });
  const said = [
    ...additionsTo(before.content, issue.content).notes,
    ...(hasStopped ? await repliesSince(job, agent, startedAt) : []),
  ];
  const note = clip(oneLine(said.join(' ')), MOST_NOTE_CHARS);
  return { failure: failure && `${agent.name} ${failure}.`, hasStopped, note, asks: questions.length > 0 };
}

/** Sets the status that the run gives an issue, without taking it anew. An issue that its agent gave back stays so. */
export const setStatusOfRun = ({ there, worktree }: Job, status: 'blocked' | 'in_progress') =>
  there.store.write((transaction) => {
    const issue = resolveEntity(transaction.view, worktree.id, 'issue');
    if (issue.status !== 'open') save(transaction, { ...issue, status });
  });

/** So that a push of a blocked agent's branch carries its question to other machines. Its code may be half done. */
export function commitQuestion({ project, there, worktree }: Job): void {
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
