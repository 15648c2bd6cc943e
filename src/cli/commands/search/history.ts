import { groupBy } from '../../../model/collections.js';
import { usageError } from '../../../model/errors.js';
import { clip, plural, quoted } from '../../../model/wording.js';
import { history, recentHistory, type HistoryEntry } from '../../../operations/tracing/history.js';
import type { FieldChange } from '../../../planning/field-changes.js';
import { limitOption, type CommandSpec } from '../../command.js';
import type { Lines } from '../../context.js';
import { timeText } from '../../render/entities.js';
import type { Look } from '../../render/look.js';

const RECENT_COMMITS = 10;
const MOST_COMMITS = 500;
const MOST_PER_COMMIT = 12;

function changeLines(look: Look, change: FieldChange, full: boolean, indent: string): Lines {
  const head = `${indent}${change.field}: `;
  if ('to' in change) {
    const [from, to] = [change.from, change.to].map((value) =>
      (value === null ? 'none' : full ? JSON.stringify(value) : quoted(value)).replace(/^"([\w-]+)"$/, '$1'),
    );
    return look.wrap(`${change.field}: ${look.dim(from!)} → ${to}`, indent);
  }
  const { field, added, removed } = change;
  const items = [...removed.map((text) => look.red(`- ${text}`)), ...added.map((text) => look.green(`+ ${text}`))];
  if (field !== 'content') return items.map((item) => (full ? head + item : look.fit(head + item)));
  return [
    `${head}${plural(added.length, 'line')} added, ${removed.length} removed`,
    full && items.map((item) => `${indent}  ${item}`),
  ];
}

function renderHistory(look: Look, entries: HistoryEntry[], named: boolean, full: boolean): Lines {
  if (!entries.length) return ['There is no history yet.'];
  return [...groupBy(entries, ({ commit }) => commit).values()].map((group, index) => {
    const { commit, author, time, subject } = group[0]!;
    const shown = full ? group : group.slice(0, MOST_PER_COMMIT);
    return [
      index > 0 && '',
      commit
        ? look.fit(`${look.yellow(commit.slice(0, 7))} ${timeText(time)} ${look.bold(author!)}  ${subject}`)
        : look.yellow('Not committed yet'),
      shown.map(({ id, title, action, changes }) => [
        (named || action !== 'updated') && look.fit(`  ${action} ${look.cyan(id)} ${clip(title, 200)}`),
        changes.map((change) => changeLines(look, change, full, named ? '    ' : '  ')),
      ]),
      shown.length < group.length && look.dim(`  and ${group.length - shown.length} more; --full lists them`),
    ];
  });
}

export const commands: CommandSpec[] = [
  {
    usage: 'history [id]',
    summary: 'show who changed which fields and when, from git',
    details: 'With no id it shows what is recent. The oldest comes first, and what is not committed yet comes last.',
    options: [
      ['--recent', `every change in the last commits (default: ${RECENT_COMMITS}; --limit counts commits)`],
      ['--since <when>', 'only what came after a git revision, a date, or a span such as 2w'],
      ['--full', 'print changed lines and long values whole'],
      limitOption(),
      ['--from-git', 'changes nothing: history is always read from git'],
      ['--rebuild', 'the same'],
    ],
    examples: ['history i-7x9mq2 --full', 'history --limit 5'],
    async run(
      cli,
      id: string | undefined,
      { recent, full = false, limit, since }: { recent?: boolean; full?: boolean; limit?: number; since?: string },
    ) {
      if (id !== undefined && recent) throw usageError('Give an id or --recent, and not both.');
      const entries =
        id === undefined
          ? await recentHistory(cli.project(), limit ?? (since ? MOST_COMMITS : RECENT_COMMITS), since)
          : cli.limited((await history(cli.project(), id, since)).reverse(), limit).reverse();
      cli.answer(entries, (safe) => renderHistory(cli.look, safe, id === undefined, full));
    },
  },
];
