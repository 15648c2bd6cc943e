import { attemptWords, type AttemptEnd } from '../../model/attempt.js';
import { stateOf } from '../../model/closing.js';
import { isDeferred } from '../../model/deferral.js';
import { holderOf, placeWords } from '../../model/standing.js';
import { ageText, agoText } from '../../model/wording.js';
import type { Summary } from '../../store/cache/view.js';
import type { Colour, Look } from './look.js';

const STATUS_COLOURS: Record<string, Colour> = {
  open: 'green',
  in_progress: 'yellow',
  blocked: 'red',
  needs_review: 'magenta',
  closed: 'dim',
  draft: 'yellow',
  review: 'magenta',
  approved: 'green',
  completed: 'dim',
  deprecated: 'dim',
};

export const statusText = (look: Look, status: string | null) =>
  status ? look[STATUS_COLOURS[status] ?? 'dim'](status) : '';
export const priorityText = (look: Look, priority: number) =>
  (priority < 2 ? look[priority ? 'yellow' : 'red'] : String)(`P${priority}`);

type Named = Pick<Summary, 'id' | 'title' | 'status'> & Partial<Pick<Summary, 'closed_as' | 'elsewhere'>>;

/** How an issue stands in the place that last changed it, such as "closed on origin/feat, 2h ago". */
export function elsewhereText(look: Look, { elsewhere }: Pick<Summary, 'elsewhere'>, now?: Date): string {
  if (!elsewhere) return '';
  const place = elsewhere[0]!;
  const more = elsewhere.length > 1 ? ` and ${elsewhere.length - 1} more` : '';
  return `${placeWords(place, (status) => statusText(look, status))}${more}${now ? look.dim(`, ${agoText(place.at, now)}`) : ''}`;
}

/** An entity in a sentence or a short list. */
export const mention = (look: Look, item: Named) =>
  `${look.cyan(item.id)} ${item.title}${item.status ? ` (${statusText(look, stateOf(item))}${item.elsewhere ? `; ${elsewhereText(look, item)}` : ''})` : ''}`;

/** The status, or what says more: that it is deferred, or how it was closed. */
export const stateAt = (item: Summary, now: Date | undefined) =>
  now && item.status === 'open' && isDeferred(item.defer_until, now) ? 'deferred' : stateOf(item);

export const tagsText = (look: Look, tags: string[]) =>
  look.dim(tags.map((tag) => `#${tag.replace(/\s/g, ' ')}`).join(' '));
export const assigneeText = (assignee: string | null) => (assignee ? `@${assignee.replace(/\s/g, ' ')}` : '');

interface TableOptions<T> {
  status?: boolean;
  now?: Date;
  /** The time whose age is shown. It needs `now`. */
  age?: 'created_at' | 'updated_at';
  /** One more column, after the title. */
  extra?: [head: string, cell: (item: T) => string];
}

export function entityTable<T extends Summary>(
  look: Look,
  items: T[],
  { status = true, now, age, extra }: TableOptions<T> = {},
): string[] {
  const typed = items.some((item) => item.type);
  const columns: [string, (item: T) => string][] = [
    ['ID', (item) => look.cyan(item.id)],
    ['PRI', (item) => priorityText(look, item.priority)],
  ];
  if (status && items.some((item) => item.status))
    columns.push(['STATUS', (item) => statusText(look, stateAt(item, now))]);
  if (age && now) columns.push([age === 'created_at' ? 'AGE' : 'IDLE', (item) => look.dim(ageText(item[age], now))]);
  if (typed) columns.push(['TYPE', (item) => item.type ?? '']);
  const flexible = columns.push(['TITLE', (item) => item.title]) - 1;
  if (extra) columns.push(extra);
  if (items.some((item) => item.elsewhere)) columns.push(['ELSEWHERE', (item) => elsewhereText(look, item, now)]);
  columns.push(['ASSIGNEE', (item) => assigneeText(holderOf(item))], ['TAGS', (item) => tagsText(look, item.tags)]);
  return look.table({
    head: columns.map(([head]) => head),
    rows: items.map((item) => columns.map(([, cell]) => cell(item))),
    flexible,
  });
}

/** To the minute, in UTC, so that it reads the same everywhere. */
export const timeText = (time: string | null) => time?.replace(/^(\d{4}-\d\d-\d\d)T(\d\d:\d\d).*Z$/, '$1 $2 UTC') ?? '';

/** For an issue that can start, though nobody has answered what it asked. */
export const questionMark = (look: Look, { open_questions }: { open_questions?: string[] }) =>
  open_questions?.length ? look.yellow('[unanswered question] ') : '';

const ENDED_COLOURS: Record<AttemptEnd, Colour> = {
  stopped: 'yellow',
  asks: 'yellow',
  'gave up': 'red',
  failed: 'red',
  'changed nothing': 'yellow',
  finished: 'magenta',
};

export const endedColour = (ended: AttemptEnd | null) => (ended ? ENDED_COLOURS[ended] : 'blue');

/** How an attempt ended, with the first words in colour. */
export const attemptText = (look: Look, attempt: Parameters<typeof attemptWords>[0]) =>
  attemptWords(attempt).replace(/^[^:]+/, (word) => look[endedColour(attempt.ended)](word));
