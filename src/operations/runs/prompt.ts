import { conclusionOf, STOPPED, type Attempt } from '../../model/attempt.js';
import { briefUnderRun, promptText } from '../../model/briefs.js';
import type { Entity } from '../../model/entity.js';
import { unlessRefused } from '../../model/errors.js';
import { isObject } from '../../model/json.js';
import { terminalSafe } from '../../model/terminal-safe.js';
import { clip, oneLine, someOf } from '../../model/wording.js';
import { wholeText, withinBudget } from '../../planning/budget.js';
import { requirementsOf, type Requirement } from '../../planning/requirements/read.js';
import type { Setback } from '../../planning/run-steps.js';
import { linesOfTasks } from '../../planning/tasks/task-list.js';
import type { Summary, View } from '../../store/cache/view.js';
import { attemptsIn, shownIn } from '../../store/local/attempts.js';
import { notesOf } from '../../store/local/worktree-notes.js';
import type { ReviewComment } from '../github/review-comments.js';
import { CONTEXT_CHARS } from '../planning/context.js';
import { feedbackLine, IssueBrief, partIfAny, rewordingText } from '../planning/issue-brief.js';
import type { Project } from '../project/project.js';
import { metBy } from '../requirements/met.js';
import { withWorkTicked } from '../requirements/ticks.js';
import type { FeedbackRecord } from '../threads/records.js';
import { newsFor, shownNow, type News } from '../worktrees/news.js';

// An agent's prompt. What people have said to it is never cut; the spec and the background share the room that is left.

/** However much there is to say, the spec keeps this much. */
const LEAST_ROOM = 4000;

export interface PromptFor {
  /** The workspace folder of its worktree. */
  dir: string;
  role: 'implementer' | 'tester';
  /** A conflict that bringing in the base branch has left for it. */
  conflict: Setback | null;
  /** The files that earlier attempts have changed. */
  files: string[];
  reviewComments: ReviewComment[];
}

const section = (heading: string, paragraphs: (string | false | null | undefined)[]) => {
  const text = paragraphs.filter(Boolean).join('\n\n').trimEnd();
  return text && `${heading}\n\n${text}`;
};

const quotation = (text: string) => text.replace(/^/gm, '> ');

function lastAttemptText(attempts: Attempt[], files: string[]): (string | false | null | undefined)[] {
  const last = attempts.at(-1);
  if (!last) return [];
  const conclusion = conclusionOf(attempts);
  const ended = last.ended ?? 'stopped';
  const words = last.last_words !== conclusion && !last.conclusion && last.last_words;
  return [
    ended === 'asks'
      ? `The last attempt, by ${last.agent}, stopped to ask a question.`
      : `The last attempt, by ${last.agent}, ended as "${ended}". ${last.cause ?? (last.ended ? '' : STOPPED)}`.trim(),
    last.details,
    words && `Its last words:\n\n${quotation(words)}`,
    conclusion && `The conclusion so far:\n\n${quotation(conclusion)}`,
    files.length > 0 &&
      `The work so far is not merged. It is in this folder, perhaps committed, and changes ${someOf(files, 20)}. Go on from there.`,
  ];
}

function placeOfComment({ place }: ReviewComment): string {
  if (!place) return 'the pull request';
  const { path, line, start_line, isOutdated, isRemoved, text } = place;
  const lines = line ? `:${start_line && start_line < line ? `${start_line}-` : ''}${line}` : '';
  const marks = [isRemoved && 'a line that was removed', isOutdated && 'outdated: the code there has changed since'];
  const said = marks.filter(Boolean).join('; ');
  return `${oneLine(path)}${lines}${text ? ` "${clip(text, 100)}"` : ''}${said && ` (${said})`}`;
}

function reviewCommentsText(comments: ReviewComment[]): string[] {
  if (!comments.length) return [];
  const textOf = (comment: ReviewComment) => {
    const { author, role, after, body } = comment;
    const reply = after ? `, in reply to "${clip(oneLine(after), 200)}"` : '';
    return terminalSafe(
      `On ${placeOfComment(comment)}, by ${author} (${role})${reply}:\n\n${quotation(body.replace(/\r\n?/g, '\n'))}`,
    );
  };
  return [promptText('review-comments.md', ''), ...comments.map(textOf)];
}

function newsText(
  { answers, remarks, reworded, isIssueEdited }: News,
  attempts: Attempt[],
  { conflict, files, reviewComments }: PromptFor,
): string {
  const rewordings = reworded.map(({ spec, label, earlier, now }) =>
    rewordingText(`${label} of ${spec} has changed.`, earlier, now),
  );
  return section(attempts.length ? '## What is new since the last attempt' : '## What people have said', [
    section('### Answers to your questions', [answers.map(feedbackLine).join('\n')]),
    section('### Remarks to deal with', [remarks.map(feedbackLine).join('\n')]),
    section('### Comments on the pull request', reviewCommentsText(reviewComments)),
    section(
      '### Reworded requirements',
      rewordings.map((text) => text.trimEnd()),
    ),
    isIssueEdited && 'The issue has been edited. Read it again below.',
    section('### A conflict to settle', [conflict?.details]),
    section('### How the last attempt ended', lastAttemptText(attempts, files)),
  ]);
}

/** A spec without what the prompt has elsewhere, or the agent has no use for: the quoted requirements, and the tasks. */
function restOfSpec(view: View, spec: Summary, issue: Entity, quoted: Requirement[]): string {
  const content = withWorkTicked(view, view.entity(spec)!);
  const lines: (string | null)[] = content.split('\n');
  // The issue has its own task's definition. Of the others, it is enough to know that they exist.
  for (const { first, last } of isObject(issue.extra.task) ? (unlessRefused(() => linesOfTasks(content)) ?? []) : [])
    lines.fill(null, first, last);
  for (const { label, line, text } of quoted) {
    const own = text.split('\n').map((each) => each.trim());
    for (let at = line; at < line + own.length - 1 && lines[at]?.trim() === own[at - line + 1]; at++) lines[at] = null;
    lines[line - 1] = `- ${label}: quoted above.`;
  }
  return lines.filter((line) => line !== null).join('\n');
}

/** The prompt, and what it shows. `view` is of the checkout that runs it, which has whatever was said since the work began. */
export function promptFor(project: Project, view: View, issue: Summary, asked: PromptFor) {
  const { dir, role } = asked;
  const brief = new IssueBrief(project, view, issue);
  const attempts = attemptsIn(dir);
  const news = newsFor(
    view,
    brief,
    shownIn(dir),
    attempts.map(({ agent }) => agent),
  );
  const isOld = (item: FeedbackRecord) => ![...news.answers, ...news.remarks].some(({ id }) => id === item.id);
  const { answers, remarks, onSpecs } = brief.feedback();
  const rewordedIn = (spec: Summary) => news.reworded.filter((each) => each.spec === spec.id).map(({ key }) => key);
  const { heading, text } = brief.head();
  const { tests } = notesOf(dir);

  const whole = [
    heading,
    briefUnderRun(issue.id),
    newsText(news, attempts, asked),
    section('## The issue', [text]),
    ...[
      ...brief.checks(),
      ...brief.rewordedElsewhere(),
      ...brief.specs.flatMap((spec) => brief.citations(spec, rewordedIn(spec))),
      ...partIfAny('Earlier feedback on this work', [...answers, ...remarks].filter(isOld).map(feedbackLine), 0, ''),
      ...brief.unmerged(),
      ...brief.conclusions(),
    ].map((part) => wholeText(part).trimEnd()),
  ].filter(Boolean);
  const howToWork = section('## How to work', [
    promptText(role === 'tester' ? 'tester.md' : 'run.md', issue.id),
    tests &&
      `A tester wrote ${tests.files.join(', ')}. Make those tests pass; a change to them is shown to the reviewer.`,
  ]);
  const quotedIn = (spec: Summary) => {
    const reworded = requirementsOf(view.entity(spec)!).items.filter(({ key }) => rewordedIn(spec).includes(key));
    return [...brief.cited(spec), ...reworded];
  };
  const background = [
    ...brief.specs.map((spec) => brief.spec(spec, restOfSpec(view, spec, brief.entity, quotedIn(spec)))),
    ...partIfAny('Open feedback on the spec', onSpecs.filter(isOld).map(feedbackLine), 3, 'sudocode feedback list'),
    ...brief.besideIt(),
    ...brief.partsOfSpecs(),
    ...brief.background(),
  ];
  const room = Math.max(LEAST_ROOM, CONTEXT_CHARS - whole.join('').length);
  const prompt = [...whole, withinBudget(background, room).text, howToWork].filter(Boolean).join('\n\n');
  return { prompt: `${prompt}\n`, shown: shownNow(view, brief), news, met: metBy(project, view, brief.entity) };
}
