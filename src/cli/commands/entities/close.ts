import type { Kind } from '../../../model/kinds.js';
import { plural, someOf } from '../../../model/wording.js';
import type { UpdateChanges } from '../../../operations/entities/update.js';
import type { Summary } from '../../../store/cache/view.js';
import type { CommandSpec } from '../../command.js';
import type { Cli, Lines } from '../../context.js';
import type { Look } from '../../render/look.js';
import { sampleId } from './help-words.js';

export const nowReady = (look: Look, issues: Summary[]): Lines =>
  issues.map(({ id, title }) => look.fit(`${look.green('Now ready:')} ${look.cyan(id)} ${title}`));

async function changeAll(cli: Cli, verb: string, kind: Kind, ids: string[], changes: UpdateChanges): Promise<void> {
  const { look } = cli;
  const results = await (
    await import('../../../operations/entities/update.js')
  ).updateAll(cli.project(), ids, kind, changes);
  cli.answer(
    results,
    (safe) => [
      safe.map(({ record, changed }) =>
        changed.length
          ? `${verb} ${look.cyan(record.id)} ${record.title}`
          : `${record.id} is ${kind === 'spec' ? 'archived' : record.status} already.`,
      ),
      nowReady(look, [
        ...new Map(safe.flatMap(({ unblocked }) => unblocked).map((issue) => [issue.id, issue])).values(),
      ]),
    ],
    () =>
      results.map(({ record, unblocked }) => ({
        id: record.id,
        success: true,
        unblocked: unblocked.map(({ id }) => id),
      })),
  );
}

export const closeCommands: CommandSpec[] = [
  {
    usage: 'close <id...>',
    summary: 'close issues, and say what that makes ready',
    options: [
      ['-r, --reason <text>', 'what was done or decided; kept with the issue'],
      ['--comment <text>', 'the same as --reason'],
      ['--verify', 'run its checks first, close it only if they pass, and record that they did'],
    ],
    examples: ['issue close i-7x9mq2 --reason "Tokens are stored hashed."'],
    async run(cli, ids: string[], options: { reason?: string; comment?: string; verify?: boolean }) {
      const reason = [options.reason, options.comment].filter(Boolean).join('\n\n');
      const evidence = options.verify ? await (await import('../runs/verify.js')).evidenceFor(cli, ids) : undefined;
      if (evidence !== null) await changeAll(cli, 'Closed', 'issue', ids, { status: 'closed', reason, evidence });
    },
  },
  {
    usage: 'reopen <id...>',
    summary: 'make issues open again',
    examples: ['issue reopen i-7x9mq2'],
    run: (cli, ids: string[]) => changeAll(cli, 'Reopened', 'issue', ids, { status: 'open' }),
  },
];

async function isConfirmed(cli: Cli, kind: Kind, ids: string[]): Promise<boolean> {
  const [{ show }, { confirm }] = await Promise.all([
    import('../../../operations/entities/show.js'),
    import('../../prompts.js'),
  ]);
  const found = await Promise.all(ids.map((id) => show(cli.project(), id, kind)));
  return confirm(`Delete ${someOf(found.map(({ summary }) => `${summary.id} "${summary.title}"`))} for good?`);
}

export const deleteCommand = (kind: Kind): CommandSpec => ({
  usage: 'delete <id...>',
  summary: `${kind === 'issue' ? 'close issues' : 'archive specs'} or, with --hard, remove them`,
  details: 'Links to what is removed stay, so that a merge that brings it back finds them.',
  options: [
    ['--hard', 'remove the markdown file and the JSONL line'],
    ['-f, --force', 'do not ask first'],
  ],
  examples: [`${kind} delete ${sampleId(kind)} --hard`],
  async run(cli, ids: string[], { hard, force }: { hard?: boolean; force?: boolean }) {
    if (!hard)
      return kind === 'issue'
        ? changeAll(cli, 'Closed', kind, ids, { status: 'closed' })
        : changeAll(cli, 'Archived', kind, ids, { archived: true });
    if (!force && cli.mayAsk && !(await isConfirmed(cli, kind, ids))) {
      cli.exitCode = 1;
      return cli.note('Nothing was deleted.');
    }
    const { look } = cli;
    cli.answer(
      await (await import('../../../operations/entities/update.js')).deleteForGood(cli.project(), ids, kind),
      (deleted) => [
        deleted.map(({ id, title, dangling, feedback }) => [
          `Deleted ${look.cyan(id)} ${title}${feedback ? `, with ${plural(feedback, 'piece')} of feedback` : ''}`,
          dangling.map(({ from, type }) => `  now points to nothing: ${from} ${type} ${id}`),
        ]),
        look.dim(`A copy stays in ${cli.where('local/recovered')} for 30 days.`),
      ],
      (deleted) => deleted.map((each) => ({ ...each, success: true })),
    );
  },
});
