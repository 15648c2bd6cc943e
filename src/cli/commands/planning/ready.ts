import type { Kind } from '../../../model/kinds.js';
import { terminalSafeData } from '../../../model/terminal-safe.js';
import { chain, plural } from '../../../model/wording.js';
import { readyMarks, type ReadyFilter, type ReadyItem } from '../../../operations/lookup/readiness.js';
import { recordOf } from '../../../operations/lookup/records.js';
import { blocked, kindOrType, ready, TYPE_NAMES } from '../../../operations/planning/ready.js';
import type { Summary } from '../../../store/cache/rows.js';
import type { View } from '../../../store/cache/view.js';
import { commaList, limitOption, oneOf, type CommandSpec, type OptionSpec } from '../../command.js';
import type { Cli, Lines } from '../../context.js';
import { ENTITY_FIELDS, fieldLines, FIELDS_OPTION, withFields } from '../../fields.js';
import { elsewhereText, entityTable, mention, priorityText, questionMark } from '../../render/entities.js';

const ofKind = <T extends { kind: Kind }>(items: T[], kind: Kind) => items.filter((item) => item.kind === kind);

/** A user's own key may be on the issues and on none of the specs. */
const ownKeys = (view: View, items: Summary[], fields: string[] | undefined) =>
  fields ? items.flatMap((item) => Object.keys(view.entity(item)!.extra)) : [];
const TYPE: OptionSpec = [
  '--type <type>',
  'only specs, only issues, or only one type such as bug',
  oneOf(...TYPE_NAMES),
];

const MOST_TAKEN = 3;

function renderTaken(cli: Cli, taken: Summary[]): Lines {
  const { look } = cli;
  const named = taken.map((issue) => `${issue.id} is ${elsewhereText(look, issue, cli.project().now())}`);
  const more = taken.length > MOST_TAKEN ? ` ${taken.length - MOST_TAKEN} more are in \`sudocode status\`.` : '';
  return taken.length ? ['', look.wrap(`Taken elsewhere: ${named.slice(0, MOST_TAKEN).join('; ')}.${more}`, '')] : [];
}

function renderReady({ look }: Cli, items: ReadyItem[]): Lines {
  const [issues, specs] = [ofKind(items, 'issue'), ofKind(items, 'spec')];
  if (!items.length)
    return ['Nothing is ready. `sudocode blocked` shows what waits, and `sudocode issue create` adds work.'];
  const unblocks = (item: ReadyItem) => (item.unblocks ? look.green(`unblocks ${item.unblocks}`) : '');
  // In front of the title, where a narrow terminal does not cut them.
  const marked = (item: ReadyItem) => {
    const missing =
      item.missing_blockers.length > 0 && look.yellow(`[missing blocker ${item.missing_blockers.join(', ')}] `);
    return {
      ...item,
      title: `${questionMark(look, item)}${item.container ? look.dim('[container] ') : ''}${missing || ''}${item.draft_specs.length ? look.dim('[draft spec] ') : ''}${item.title}`,
    };
  };
  return [
    issues.length > 0 && [
      look.bold(`${plural(issues.length, 'issue')} ready`),
      entityTable(look, issues.map(marked), { status: false, extra: ['', unblocks] }),
    ],
    issues.length > 0 && specs.length > 0 && '',
    specs.length > 0 && [
      look.bold(`${plural(specs.length, 'spec')} ready`),
      entityTable(look, specs.map(marked), { extra: ['', unblocks] }),
    ],
  ];
}

export const commands: CommandSpec[] = [
  {
    usage: 'ready',
    summary: 'list the work that can start now',
    details:
      'An issue is ready when it is open, nobody has taken it here or in another worktree or branch, and neither it nor an ancestor waits or is deferred. One with open children comes last. Specs in draft, review or approved follow the issues.',
    options: [
      TYPE,
      ['--parent <id>', 'only what is under this issue'],
      ['--spec <id>', 'only the work of this spec'],
      ['-p, --priority <0-4>', 'only this priority'],
      ['--unassigned', 'only those that nobody is assigned to'],
      ['--tag <tags>', 'only those with all these tags', commaList],
      ['-a, --assignee <name>', 'only those assigned to this person or agent'],
      FIELDS_OPTION,
      limitOption(),
    ],
    examples: ['ready', 'ready --type issue --tag auth --limit 5'],
    async run(
      cli,
      { type, tag, fields, ...options }: ReadyFilter & { tag?: string[]; limit?: number; fields?: string[] },
    ) {
      const filter = { ...options, ...kindOrType(type), tags: tag };
      const { json, ...found } = await ready(cli.project(), filter, (all, view, taken) => {
        const items = cli.limited(all, options.limit);
        const records = (kind: Kind) =>
          withFields(
            ofKind(items, kind).map((item) => ({ ...recordOf(view, item), ...readyMarks(item) })),
            fields,
            [
              ...ENTITY_FIELDS,
              'container',
              'missing_blockers',
              'draft_specs',
              'open_questions',
              ...ownKeys(view, items, fields),
            ],
          );
        const left = taken.length > 0 && { taken: taken.map(({ id, title, elsewhere }) => ({ id, title, elsewhere })) };
        return {
          items,
          taken,
          json: (cli.json || fields) && { issues: records('issue'), specs: records('spec'), ...left },
        };
      });
      cli.answer(
        found,
        ({ items, taken }) =>
          fields && json
            ? fieldLines(terminalSafeData([...json.issues, ...json.specs]))
            : [renderReady(cli, items), renderTaken(cli, taken)],
        () => json,
      );
    },
  },
  {
    usage: 'blocked',
    summary: 'list what waits, and for what',
    options: [TYPE, FIELDS_OPTION],
    examples: ['blocked', 'blocked --type issue'],
    async run(cli, { type, fields }: { type?: string; fields?: string[] }) {
      const { look } = cli;
      const { json, ...found } = await blocked(cli.project(), kindOrType(type), ({ items, cycles }, view) => {
        const records = (kind: Kind) =>
          withFields(
            ofKind(items, kind).map(({ blockers, ...item }) => ({
              ...recordOf(view, item),
              blocked_by_count: blockers.length,
              blocked_by_ids: blockers.map(({ id }) => id).join(','),
              blocked_by: blockers.map(({ id, title, status, through }) => ({ id, title, status, through })),
            })),
            fields,
            [...ENTITY_FIELDS, 'blocked_by', 'blocked_by_count', 'blocked_by_ids', ...ownKeys(view, items, fields)],
          );
        return {
          items,
          cycles,
          json: (cli.json || fields) && { issues: records('issue'), specs: records('spec'), cycles },
        };
      });
      if (fields && json) return cli.answer([...json.issues, ...json.specs], fieldLines, () => json);
      cli.answer(
        found,
        ({ items, cycles }) => [
          !items.length && 'Nothing is blocked.',
          items.map(({ id, priority, title, blockers, status, ...issue }) => [
            look.fit(`${look.cyan(id)}  ${priorityText(look, priority)}  ${look.bold(title)}`),
            blockers.map(({ through, ...blocker }) =>
              look.fit(
                `  ${through ? `through ${look.cyan(through)}, ` : ''}waits for ${mention(look, { ...blocker, title: blocker.title.slice(0, Math.max(20, (cli.io.columns ?? 1000) - (through ? 60 : 42))) })}`,
              ),
            ),
            issue.elsewhere && `  ${elsewhereText(look, issue, cli.project().now())}`,
            !blockers.length &&
              status === 'blocked' &&
              look.dim(`  marked blocked, and waits for nothing: sudocode issue reopen ${id}`),
          ]),
          cycles.map(
            (cycle) =>
              `${look.red('cycle:')} ${chain(cycle)}. None of these can start until you \`sudocode unlink\` one pair.`,
          ),
        ],
        () => json,
      );
    },
  },
];
