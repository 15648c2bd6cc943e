import { stripVTControlCharacters } from 'node:util';
import { briefUnderRun } from '../../model/briefs.js';
import { shortId } from '../../model/feedback.js';
import { pushedWords } from '../../model/standing.js';
import { agoText, clip, oneLine, plural } from '../../model/wording.js';
import type { Briefing } from '../../operations/planning/prime.js';
import { attention } from '../commands/planning/status.js';
import { Cli, textOf, type Lines } from '../context.js';
import { assigneeText, attemptText, mention, priorityText, questionMark } from './entities.js';

/** An agent reads it at the start of every session. */
const MOST_BYTES = 2000;
const TITLE_CHARS = 70;

interface Section {
  name: string;
  total: number;
  lines: string[];
  /** The command that shows the rest. */
  more: string;
}

function sectionsOfBriefing(
  cli: Cli,
  { answers, requests, notes, problems, in_progress, ready, filed_elsewhere }: Briefing,
): Section[] {
  const { look } = cli;
  const section = <T>(
    name: string,
    { total, items }: { total: number; items: T[] },
    more: string,
    line: (item: T) => string,
  ) => ({
    name,
    total,
    more,
    lines: items.map((item) => line(item).trimEnd()),
  });
  const short = (title: string) => clip(oneLine(title), TITLE_CHARS);
  const place = (where: string | undefined) => (where ? look.dim(` (${where})`) : '');
  const troubles = [
    ...attention(cli, problems),
    ...(problems.stale_anchors ? [`${plural(problems.stale_anchors, 'stale anchor')}: sudocode feedback stale`] : []),
  ];
  return [
    section(
      'Answers',
      answers,
      'feedback list --status all',
      ({ id, from_id, to_id, content, answer }) =>
        `${shortId(id)} ${from_id ? `for ${look.cyan(from_id)}` : `on ${look.cyan(to_id)}`}: ${look.dim(content)} → ${answer}`,
    ),
    section(
      'Open requests',
      requests,
      'feedback list --unanswered',
      ({ id, to_id, content, where }) => `${shortId(id)} on ${look.cyan(to_id)}${place(where)}: ${content}`,
    ),
    section('Problems', { total: troubles.length, items: troubles.slice(0, 5) }, 'doctor', String),
    section('In progress', in_progress, 'status --verbose', ({ where, at = null, attempt, pushed, ...issue }) => {
      if (pushed) return `${look.cyan(issue.id)} ${short(issue.title)} (${pushedWords(pushed)})`;
      if (attempt)
        return `${look.cyan(issue.id)} ${short(issue.title)} (${attemptText(look, { ...attempt, cause: attempt.cause ? short(attempt.cause) : null })})`;
      const there = where && look.dim(`on ${where}, ${agoText(at, cli.project().now())}`);
      return [mention(look, { ...issue, title: short(issue.title) }), assigneeText(issue.assignee), there]
        .filter(Boolean)
        .join(' ');
    }),
    section('Notes elsewhere', notes, 'show <id>', ({ id, where, text }) => `${look.cyan(id)}${place(where)}: ${text}`),
    section(
      'Filed elsewhere',
      filed_elsewhere,
      'show <id>',
      ({ id, title, where }) => `${look.cyan(id)} ${short(title)}${place(where)}`,
    ),
    section(
      'Ready',
      ready,
      'ready',
      ({ id, priority, title, unblocks, ...item }) =>
        `${look.cyan(id)} ${priorityText(look, priority)} ${questionMark(look, item)}${short(title)}${unblocks ? look.green(` (unblocks ${unblocks})`) : ''}`,
    ),
  ].filter(({ total }) => total > 0);
}

/** What waits for the reader comes first. The longest section gives up a line at a time, until all of it fits. */
export function briefing(cli: Cli, found: Briefing): Lines {
  const { look } = cli;
  const { ready, blocked, own_issue: own } = found;
  if (own) return [briefUnderRun(own.id, clip(oneLine(own.title), TITLE_CHARS))];
  const sections = sectionsOfBriefing(cli, found);
  const next = ready.total
    ? 'Next: `sudocode claim`, then `sudocode context <id>`.'
    : `Nothing is ready${blocked ? `; \`sudocode blocked\` shows the ${blocked} that wait` : ''}.`;
  const render = (): Lines => [
    sections.map(({ name, total, lines, more }) => [
      look.bold(`${name} (${total})`),
      lines.map((line) => look.fit(`  ${line}`)),
      total > lines.length && look.dim(`  and ${total - lines.length} more: sudocode ${more}`),
      '',
    ]),
    next,
  ];
  const sizeOf = (lines: Lines) => Buffer.byteLength(stripVTControlCharacters(textOf(lines)));
  while (sizeOf(render()) > MOST_BYTES)
    sections.reduce((a, b) => (sizeOf(b.lines) >= sizeOf(a.lines) ? b : a)).lines.pop();
  return render();
}
