import { groupBy } from '../../model/collections.js';
import { plural } from '../../model/wording.js';
import type { FeedbackRecord } from '../../operations/feedback/list-feedback.js';
import type { Summary } from '../../store/cache/view.js';
import type { Cli, Lines } from '../context.js';
import { timeText } from './entities.js';
import type { Look } from './look.js';

/** Commands take any unique prefix, and eight characters of a UUID are one. */
export const shortId = (id: string) => (/^[0-9a-f]{8}-/.test(id) ? id.slice(0, 8) : id);

export function feedbackHeading(look: Look, item: FeedbackRecord): string {
  const colour =
    item.feedback_type === 'request' ? look.red : item.feedback_type === 'suggestion' ? look.yellow : look.blue;
  const by = [
    item.from_id && `from ${item.from_id}`,
    item.agent && `by ${item.agent}`,
    timeText(item.created_at).slice(0, 10),
  ];
  const marks = [
    item.location?.status === 'stale' && look.bold(look.red('STALE')),
    item.dismissed && look.dim('dismissed'),
  ];
  return [colour(item.feedback_type), look.cyan(shortId(item.id)), ...marks, look.dim(by.filter(Boolean).join(' · '))]
    .filter(Boolean)
    .join('  ');
}

export function feedbackText(look: Look, item: FeedbackRecord, indent: string): string[] {
  return [
    ...look.wrap(item.content, indent),
    ...(item.dismiss_comment ? look.wrap(look.dim(`Dismissed: ${item.dismiss_comment}`), indent) : []),
  ];
}

/** Where an item points: a clickable place, and the line as it reads now and as it read. */
export function locationLines(cli: Cli, { location, id }: FeedbackRecord, indent: string): Lines {
  if (!location) return [];
  const { look } = cli;
  const { path, line, file_line, text, original_text, original_line, suggestion } = location;
  const quote = (label: string, quoted: string) => look.fit(`${indent}${look.dim(`${label} │`)} ${quoted}`);
  const place = (at: number | null) => path && `${indent}${look.dim(cli.where(path, at))}`;
  if (line) {
    const label = String(line).padStart(4);
    return [
      place(file_line),
      quote(label, text ?? ''),
      text !== original_text && quote('was'.padStart(label.length), look.dim(original_text)),
    ];
  }
  return [
    place(suggestion?.file_line ?? null),
    quote('gone', look.dim(`${original_text} (was line ${original_line})`)),
    suggestion && quote(`${suggestion.line}?`.padStart(4), suggestion.text),
    `${indent}${look.dim(`To re-anchor: sudocode feedback relocate ${shortId(id)} --line ${suggestion?.line ?? '<n>'}`)}`,
  ];
}

export function feedbackBlock(cli: Cli, item: FeedbackRecord, indent = ''): Lines {
  return [
    indent + feedbackHeading(cli.look, item),
    locationLines(cli, item, `${indent}  `),
    feedbackText(cli.look, item, `${indent}  `),
  ];
}

export function reviewScreen(cli: Cli, items: FeedbackRecord[], targets: Summary[]): Lines {
  const { look } = cli;
  const documents = groupBy(items, (item) => item.to_id);
  const titles = new Map(targets.map(({ id, title }) => [id, title]));
  const stale = items.filter((item) => item.location?.status === 'stale').length;
  return [
    [...documents].map(([id, group]) => [
      look.fit(look.bold(`${id} ${titles.get(id) ?? '(deleted)'}`)),
      group.map((item) => ['', feedbackBlock(cli, item, '  ')]),
      '',
    ]),
    `${plural(items.length, 'item')} on ${plural(documents.size, 'document')}${stale ? `, ${stale} stale` : ''}.`,
  ];
}
