import { groupBy } from '../../model/collections.js';
import { shortId } from '../../model/feedback.js';
import { plural } from '../../model/wording.js';
import {
  codePlaceText,
  needsAnswer,
  relocationPlace,
  whyStale,
  type FeedbackRecord,
} from '../../operations/threads/records.js';
import type { Summary } from '../../store/cache/view.js';
import type { Cli, Lines } from '../context.js';
import { timeText } from './entities.js';
import type { Look } from './look.js';

export function feedbackHeading(look: Look, item: FeedbackRecord): string {
  const colour =
    item.feedback_type === 'request' ? look.red : item.feedback_type === 'suggestion' ? look.yellow : look.blue;
  const by = [
    item.from_id && `from ${item.from_id}`,
    item.agent && `by ${item.agent}`,
    timeText(item.created_at).slice(0, 10),
  ];
  const marks = [
    item.where && look.magenta(`on ${item.where}`),
    item.location?.status === 'stale' && !item.dismissed && look.bold(look.red('STALE')),
    item.dismissed && look.dim(item.resolved ? 'resolved' : 'dismissed'),
  ];
  return [colour(item.feedback_type), look.cyan(shortId(item.id)), ...marks, look.dim(by.filter(Boolean).join(' · '))]
    .filter(Boolean)
    .join('  ');
}

export function feedbackText(look: Look, item: FeedbackRecord, indent: string): string[] {
  return [
    ...(item.content ? look.wrap(item.code?.remark ?? item.content, indent) : []),
    ...item.replies.flatMap(({ agent, content }) => {
      const [first, ...rest] = look.wrap(`${look.bold(`${agent ?? 'reply'}:`)} ${content}`, `${indent}  `);
      return [`${indent}${look.dim('↳')}${first!.slice(indent.length + 1)}`, ...rest];
    }),
    ...(item.dismiss_comment ? look.wrap(look.dim(`Dismissed: ${item.dismiss_comment}`), indent) : []),
  ];
}

/** What a suggestion would do, or why it no longer can. */
export function diffLines(look: Look, { diff, replace, dismissed }: FeedbackRecord, indent: string): string[] {
  const marked = (mark: string, colour: 'red' | 'green', lines: string[]) =>
    lines.flatMap((line) =>
      look
        .wrap(line, ' '.repeat(indent.length + 7))
        .map((part, i) => `${indent}${look[colour](`   ${i ? ' ' : mark} │ ${part.slice(indent.length + 7)}`)}`),
    );
  if (diff) return [...marked('-', 'red', diff.removed), ...marked('+', 'green', diff.added)];
  if (replace === undefined) return [];
  return [
    ...marked('+', 'green', replace.split('\n')),
    ...(dismissed ? [] : [`${indent}${look.yellow('The text has changed since, so this cannot be applied.')}`]),
  ];
}

/** Where an item points: a clickable place, and the line as it reads now and as it read. */
export function locationLines(cli: Cli, item: FeedbackRecord, indent: string): Lines {
  const { location, code, id } = item;
  const { look } = cli;
  if (code)
    return [
      `${indent}${look.dim(codePlaceText(code))}`,
      code.text && look.fit(`${indent}${look.dim(`${String(code.line ?? 'gone').padStart(4)} │`)} ${code.text}`),
    ];
  if (!location) return [];
  if (item.dismissed && !location.line) return [look.fit(`${indent}${look.dim(` was │ ${location.original_text}`)}`)];
  const { path, line, file_line, text, original_text, suggestion } = location;
  const quote = (label: string, quoted: string) => look.fit(`${indent}${look.dim(`${label} │`)} ${quoted}`);
  const place = (at: number | null) => path && `${indent}${look.dim(cli.where(path, at))}`;
  if (item.diff) return [place(file_line), diffLines(look, item, indent)];
  if (line) {
    const label = String(file_line).padStart(4);
    return [
      place(file_line),
      quote(label, text ?? ''),
      text !== original_text && quote('was'.padStart(label.length), look.dim(original_text)),
      location.end_line! > line &&
        quote('…'.padStart(label.length), look.dim(`to line ${location.end_line! + file_line! - line}`)),
      !item.resolved && diffLines(look, item, indent),
    ];
  }
  return [
    place(suggestion?.file_line ?? null),
    location.matches === undefined
      ? quote('gone', look.dim(original_text))
      : quote('   ?', look.dim(`"${original_text}" ${whyStale(location)}`)),
    diffLines(look, item, indent),
    suggestion && quote(`${suggestion.file_line}?`.padStart(4), suggestion.text),
    `${indent}${look.dim(`To re-anchor: sudocode feedback relocate ${shortId(id)} ${relocationPlace(item.to_id, location)}`)}`,
  ];
}

export function feedbackBlock(cli: Cli, item: FeedbackRecord, indent = '', mostLines = Infinity): Lines {
  const text = feedbackText(cli.look, item, `${indent}  `);
  const more = text.length - mostLines;
  const rest = `${indent}  ${cli.look.dim(`and ${more} more lines: sudocode feedback show ${shortId(item.id)}`)}`;
  return [
    indent + feedbackHeading(cli.look, item),
    locationLines(cli, item, `${indent}  `),
    more > 2 ? [text.slice(0, mostLines), rest] : text,
  ];
}

const MOST_LINES_LISTED = 12;

export function reviewScreen(cli: Cli, items: FeedbackRecord[], targets: Summary[]): Lines {
  const { look } = cli;
  const documents = groupBy(items, (item) => item.to_id);
  const titles = new Map(targets.map(({ id, title }) => [id, title]));
  const stale = items.filter((item) => item.location?.status === 'stale' && !item.dismissed).length;
  const [waiting, rest] = [items.filter(needsAnswer), items.filter((item) => !needsAnswer(item))];
  const byDocument = (some: FeedbackRecord[]) =>
    [...groupBy(some, (item) => item.to_id)].map(([id, group]) => [
      look.fit(look.bold(`${id} ${titles.get(id) ?? '(deleted)'}`)),
      group.map((item) => [
        '',
        feedbackBlock(cli, item, '  ', needsAnswer(item) || item.replies.length ? Infinity : MOST_LINES_LISTED),
      ]),
      '',
    ]);
  const heading = (text: string) => waiting.length > 0 && rest.length > 0 && [look.dim(`── ${text} ──`), ''];
  const counts = [waiting.length > 0 && `${waiting.length} waiting for an answer`, stale > 0 && `${stale} stale`];
  return [
    [heading('Waiting for an answer'), byDocument(waiting), heading('The rest'), byDocument(rest)],
    `${[`${plural(items.length, 'item')} on ${plural(documents.size, 'document')}`, ...counts].filter(Boolean).join(', ')}.`,
    cli.mayAsk && items.length > 1 && look.dim('`sudocode feedback review` goes through them.'),
  ];
}

/** An agent's question, and how to answer it. */
export const questionLines = (look: Look, { id, content }: { id: string; content: string }, indent: string): Lines => [
  look.wrap(`${look.yellow('It asks:')} ${content}`, indent),
  `${indent}${look.bold(`sudocode feedback reply ${shortId(id)} "<answer>"`)}`,
];
