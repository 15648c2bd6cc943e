import { RULES, type Kind } from '../../../model/kinds.js';
import type { ListFilter } from '../../../operations/entities/list.js';
import { commaList, limitOption, trueOrFalse, type CommandSpec, type OptionSpec } from '../../command.js';
import { ENTITY_FIELDS, fieldLines, FIELDS_OPTION, withFields } from '../../fields.js';
import { entityTable } from '../../render/entities.js';
import { aOrAn, sampleId, under } from './help-words.js';

export const listCommand = (kind: Kind): CommandSpec => ({
  usage: 'list',
  summary: `list ${kind}s: unfinished first, then by priority, then newest`,
  options: [
    [
      '-s, --status <status>',
      `all, or some of ${RULES[kind].statuses.join(', ')}${kind === 'issue' ? ', deferred, wont_do, duplicate' : ''}`,
    ],
    ['-p, --priority <0-4>', 'only this priority'],
    ...(kind === 'issue'
      ? [['-a, --assignee <name>', 'only those assigned to this person or agent'] as OptionSpec]
      : []),
    ['-g, --grep <text>', 'only those with these words in the title or body'],
    ['--type <type>', RULES[kind].types.join(', ')],
    ['--tag <tags>', 'only those with all these tags', commaList],
    ['--parent <id>', 'only the children of this one'],
    ...(kind === 'issue' ? [['--spec <id>', 'only the work of this spec'] as OptionSpec] : []),
    ['--since <when>', 'only those changed since a date, or in a span such as 2w'],
    ['--stale <span>', 'only unfinished ones that have not changed for a span such as 90d, oldest first'],
    ['--sort <order>', 'priority, created (newest first), updated (latest first), oldest or title'],
    ['--ready', 'only those that can start now'],
    ['--blocked', 'only those that wait for something'],
    ['--archived <bool>', 'true lists the archived ones instead', trueOrFalse],
    FIELDS_OPTION,
    limitOption(50),
  ],
  hiddenOptions: [['--all', 'every status is listed anyway']],
  examples: [kind === 'issue' ? 'issue list --status open,in_progress --tag auth' : 'spec list --status approved'],
  async run(cli, { tag, limit, fields, ...filter }: ListFilter & { tag?: string[]; limit: number; fields?: string[] }) {
    const [{ list }, { recordsOf }] = await Promise.all([
      import('../../../operations/entities/list.js'),
      import('../../../operations/lookup/records.js'),
    ]);
    const { items, records } = await list(cli.project(), kind, { ...filter, tags: tag }, (all, view) => {
      const items = cli.limited(all, limit);
      return { items, records: cli.json || fields ? withFields(recordsOf(view, items), fields, ENTITY_FIELDS) : [] };
    });
    if (fields) return cli.answer(records, fieldLines);
    const age =
      (filter.since ?? filter.stale ?? /updated|oldest/.exec(filter.sort ?? '')) ? 'updated_at' : 'created_at';
    const none =
      tag || Object.keys(filter).length
        ? `No ${kind} matches.`
        : `No ${kind}s yet. Add one with \`sudocode ${kind} create "A title"\`.`;
    cli.answer(
      items,
      (safe) => (safe.length ? entityTable(cli.look, safe, { now: cli.project().now(), age }) : [none]),
      () => records,
    );
  },
});

export const showCommand = (kind?: Kind): CommandSpec => ({
  usage: 'show <id>',
  summary: `show ${aOrAn(kind)} with its family, links, body and feedback`,
  options: [
    ['--content', 'number the lines of the body, and put feedback under its line'],
    ['--graph', 'also draw its links, and theirs'],
  ],
  examples: [under(kind, `show ${sampleId(kind)} --content`)],
  async run(cli, id: string, options: { content?: boolean; graph?: boolean }) {
    const [{ show, detailsRecord }, { renderDetails }] = await Promise.all([
      import('../../../operations/entities/show.js'),
      import('../../render/details.js'),
    ]);
    const details = await show(cli.project(), id, kind);
    const graph =
      options.graph &&
      (await (await import('../planning/graph.js')).graphText(cli, { from: id, kind }, cli.json ? 'json' : 'ascii'));
    cli.answer(
      details,
      (safe) => [
        renderDetails(cli, safe, options.content ?? false),
        graph && ['', cli.look.bold('Graph'), graph.trimEnd()],
      ],
      () => ({ ...detailsRecord(details), ...(graph && { graph: JSON.parse(graph) as unknown }) }),
    );
  },
});
