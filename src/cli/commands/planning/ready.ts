import type { Kind } from '../../../model/kinds.js';
import { chain, plural } from '../../../model/wording.js';
import { blocked, ready, type ReadyItem } from '../../../operations/planning/ready.js';
import { recordOf, recordsOf } from '../../../operations/entities/records.js';
import { commaList, limitOption, oneOf, type CommandSpec } from '../../command.js';
import type { Cli, Lines } from '../../context.js';
import { entityTable, mention, priorityText } from '../../render/entities.js';

const ofKind = <T extends { kind: Kind }>(items: T[], kind: Kind) => items.filter((item) => item.kind === kind);

function renderReady({ look }: Cli, items: ReadyItem[]): Lines {
  const [issues, specs] = [ofKind(items, 'issue'), ofKind(items, 'spec')];
  if (!items.length)
    return ['Nothing is ready. `sudocode blocked` shows what waits, and `sudocode issue create` adds work.'];
  const unblocks = (item: ReadyItem) => (item.unblocks ? look.green(`unblocks ${item.unblocks}`) : '');
  return [
    issues.length > 0 && [
      look.bold(`${plural(issues.length, 'issue')} ready`),
      entityTable(look, issues, { status: false, extra: ['', unblocks] }),
    ],
    issues.length > 0 && specs.length > 0 && '',
    specs.length > 0 && [
      look.bold(`${plural(specs.length, 'spec')} ready`),
      entityTable(look, specs, { extra: ['', unblocks] }),
    ],
  ];
}

export const commands: CommandSpec[] = [
  {
    usage: 'ready',
    summary: 'list the work that can start now',
    details:
      'An issue is ready when it is open, unclaimed and waits for nothing. Specs in draft, review or approved follow the issues.',
    options: [
      ['--type <kind>', 'only this kind: spec or issue', oneOf('spec', 'issue')],
      ['--tag <tags>', 'only those with all these tags', commaList],
      ['-a, --assignee <name>', 'only those assigned to this person or agent'],
      limitOption(),
    ],
    examples: ['ready', 'ready --type issue --tag auth --limit 5'],
    async run(cli, options: { type?: Kind; tag?: string[]; assignee?: string; limit?: number }) {
      const filter = { kind: options.type, tags: options.tag, assignee: options.assignee };
      const { items, json } = await ready(cli.project(), filter, (all, view) => {
        const items = cli.limited(all, options.limit);
        return {
          items,
          json: cli.json && {
            issues: recordsOf(view, ofKind(items, 'issue')),
            specs: recordsOf(view, ofKind(items, 'spec')),
          },
        };
      });
      cli.answer(
        items,
        (safe) => renderReady(cli, safe),
        () => json,
      );
    },
  },
  {
    usage: 'blocked',
    summary: 'list what waits, and for what',
    examples: ['blocked'],
    async run(cli) {
      const { look } = cli;
      const { json, ...found } = await blocked(cli.project(), ({ items, cycles }, view) => {
        const records = (kind: Kind) =>
          ofKind(items, kind).map(({ blockers, ...item }) => ({
            ...recordOf(view, item),
            blocked_by_count: blockers.length,
            blocked_by_ids: blockers.map(({ id }) => id).join(','),
            blocked_by: blockers.map(({ id, title, status }) => ({ id, title, status })),
          }));
        return { items, cycles, json: cli.json && { issues: records('issue'), specs: records('spec'), cycles } };
      });
      cli.answer(
        found,
        ({ items, cycles }) => [
          !items.length && 'Nothing is blocked.',
          items.map(({ id, priority, title, blockers }) => [
            look.fit(`${look.cyan(id)}  ${priorityText(look, priority)}  ${look.bold(title)}`),
            blockers.map(({ status, ...blocker }) =>
              look.fit(
                `  waits for ${mention(look, { ...blocker, title: blocker.title.slice(0, Math.max(20, (cli.io.columns ?? 1000) - 42)), status })}`,
              ),
            ),
            !blockers.length && look.dim(`  marked blocked, and waits for nothing: sudocode issue reopen ${id}`),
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
