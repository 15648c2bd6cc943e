import { firstClash } from '../../merge/markers.js';
import { OUTCOME_KEY } from '../../model/closing.js';
import { groupBy } from '../../model/collections.js';
import { openConflicts, type Entity } from '../../model/entity.js';
import { unlessRefused } from '../../model/errors.js';
import { isObject, type Json } from '../../model/json.js';
import { elsewhereWords, holderOf, STARTED_KEY } from '../../model/standing.js';
import { clip, oneLine, plural, quoted } from '../../model/wording.js';
import type { Details } from '../../operations/entities/show.js';
import { mattersTo } from '../../operations/threads/records.js';
import { approvalOf } from '../../planning/approval.js';
import { describeCheck, readChecks } from '../../planning/checks.js';
import { EDGE_WORDS } from '../../planning/link-tree.js';
import type { Cli, Lines } from '../context.js';
import {
  assigneeText,
  attemptText,
  mention,
  priorityText,
  stateAt,
  statusText,
  tagsText,
  timeText,
} from './entities.js';
import { diffLines, feedbackBlock, feedbackHeading, feedbackText } from './feedback.js';
import type { Look } from './look.js';

function linkRows(look: Look, { relationships }: Details): [string, string][] {
  const rows = [relationships.outgoing, relationships.incoming].flatMap((links, direction) =>
    links.map(({ relationship_type, other, to_id }): [string, string] => [
      EDGE_WORDS[relationship_type]![direction]!,
      other ? mention(look, other) : `${to_id} ${look.red('(missing)')}`,
    ]),
  );
  const order = Object.values(EDGE_WORDS).flat();
  return [...new Map(rows.map((row) => [row.join(), row])).values()].sort(
    ([a], [b]) => order.indexOf(a) - order.indexOf(b),
  );
}

/** Our own keys in words, and users' keys as they are. Null for what only a program can read. */
function extraText(look: Look, entity: Entity, key: string, value: Json): string | null {
  const asJson = (each: Json) => clip(typeof each === 'string' ? oneLine(each) : JSON.stringify(each), 300);
  const approval = key === 'approved' && approvalOf(entity);
  if (approval)
    return `by ${approval.by}, ${timeText(approval.at)}${approval.isCurrent ? '' : look.yellow('; the text has changed since')}`;
  if (['met', 'accepted', OUTCOME_KEY, STARTED_KEY].includes(key)) return null;
  if (key === 'checks')
    return (
      unlessRefused(() =>
        readChecks(value, '')
          .map((check) => asJson(describeCheck(check)))
          .join('\n'),
      ) ?? asJson(value)
    );
  if (key === 'task' && isObject(value))
    return [value.label, value.title, value.from && `(from ${asJson(value.from)})`]
      .flatMap((part) => (part ? asJson(part) : []))
      .join(' ');
  if (key === 'verified' && isObject(value) && Array.isArray(value.passed))
    return `${plural(value.passed.length, 'check')} passed, ${timeText(asJson(value.at ?? ''))}`;
  return Array.isArray(value) && !value.some(isObject) ? value.map(asJson).join(', ') : asJson(value);
}

function facts(cli: Cli, details: Details): string[] {
  const { look } = cli;
  const { summary, entity, ancestors, children, claim, attempt } = details;
  const rows: [string, string | null | false][] = [
    ['created', timeText(entity.created_at)],
    ['updated', summary.updated_at !== entity.created_at && timeText(summary.updated_at)],
    ['started', entity.status !== 'open' && timeText(summary.started_at)],
    ['closed', timeText(entity.closed_at)],
    ['attempt', attempt && attemptText(look, attempt)],
    ['last words', attempt && !attempt.handed_in && attempt.ended !== null && (attempt.last_words ?? null)],
    [entity.status === 'closed' || entity.kind === 'spec' ? 'reason' : 'conclusion', details.conclusion],
    ['only on', details.where],
    ...(summary.elsewhere ?? []).map((each): [string, string] => [
      'elsewhere',
      elsewhereWords(each, cli.project().now()),
    ]),
    ['claimed', claim && `by ${claim.agent ?? 'someone'} in ${claim.worktree}`],
    ...Object.entries(entity.extra).map(([key, value]): [string, string | null] => [
      key,
      extraText(look, entity, key, value),
    ]),
    ...details.superseded.map(({ label, by }): [string, string] => [
      'superseded',
      look.yellow(`${label ?? 'all of it'} by ${by}`),
    ]),
    ...details.commits.map(({ commit, subject }): [string, string] => [
      'commits',
      `${look.yellow(commit.slice(0, 7))} ${subject}`,
    ]),
    ...ancestors.map((each, depth): [string, string] => [
      'part of',
      ' '.repeat(Math.min(depth, 10) * 2) + mention(look, each),
    ]),
    ...children.map((each): [string, string] => ['children', mention(look, each)]),
    ...linkRows(look, details),
    ...openConflicts(entity).map(({ field, other }): [string, string] => [
      'conflict',
      look.yellow(`a merge also had ${field} ${quoted(other)}; set ${field} to settle it`),
    ]),
    [
      'conflict',
      firstClash(entity.content) !== null && look.yellow('the body holds two versions between <<<<<<< markers'),
    ],
  ];
  const shown = rows.flatMap(([label, text]) => (text ? text.split('\n').map((line) => [label, line] as const) : []));
  const width = shown.reduce((most, [label]) => Math.max(most, label.length), 0);
  return shown.flatMap(([label, text], i) => {
    const head = look.dim((shown[i - 1]?.[0] === label ? '' : label).padEnd(width));
    return ['reason', 'conclusion', 'attempt', 'last words'].includes(label)
      ? `${head}  ${text}`
      : look.fit(`${head}  ${text}`);
  });
}

/** The body with line numbers, and each open comment under its line. */
function annotatedBody(look: Look, { entity, shown, feedback }: Details): Lines {
  const lines = shown.split('\n');
  const width = String(lines.length).length;
  const byLine = groupBy(
    feedback.filter((item) => item.to_id === entity.id && !item.dismissed),
    (item) => item.location?.line,
  );
  const margin = `${' '.repeat(width)} ${look.yellow('┃')} `;
  return lines.map((text, i) => [
    `${look.dim(`${String(i + 1).padStart(width)} │`)} ${text}`.trimEnd(),
    (byLine.get(i + 1) ?? []).map((item) => [
      margin + feedbackHeading(look, item),
      diffLines(look, item, margin),
      feedbackText(look, item, margin),
    ]),
  ]);
}

export function renderDetails(cli: Cli, details: Details, annotated: boolean): Lines {
  const { look } = cli;
  const { summary, entity, feedback } = details;
  const state = [
    statusText(look, stateAt(summary, cli.project().now())),
    entity.archived && 'archived',
    priorityText(look, entity.priority),
    entity.type,
    assigneeText(holderOf(summary)),
    tagsText(look, entity.tags),
  ];
  const open = feedback.filter(mattersTo(summary));
  const received = open.filter((item) => item.to_id === entity.id && !(annotated && item.location?.line));
  const given = open.filter((item) => item.to_id !== entity.id);
  return [
    `${look.cyan(entity.id)} ${look.bold(entity.title)}`,
    state.filter(Boolean).join(' · '),
    summary.path && look.dim(cli.where(summary.path)),
    '',
    facts(cli, details),
    entity.content !== '' && ['', annotated ? annotatedBody(look, details) : details.shown],
    [...groupBy(details.notes, ({ where }) => where)].map(([where, notes]) => [
      '',
      look.bold(`Added on ${where}`),
      notes.map(({ text }) => text).join('\n\n'),
    ]),
    received.length > 0 && ['', look.bold('Feedback'), received.map((item) => feedbackBlock(cli, item, '  '))],
    [...groupBy(given, (item) => item.to_id)].map(([id, items]) => [
      '',
      look.bold(`Feedback given on ${id}`),
      items.map((item) => feedbackBlock(cli, item, '  ')),
    ]),
  ];
}
