import { stripVTControlCharacters } from 'node:util';
import type { Kind } from '../../../model/kinds.js';
import { oneLine, place, plural } from '../../../model/wording.js';
import { passRecords, verify, type Verified } from '../../../operations/worktrees/verify.js';
import { commaList, type CommandSpec } from '../../command.js';
import { stoppable, type Cli } from '../../context.js';
import { terminalSafe } from '../../../model/terminal-safe.js';

/** Prints each result as it comes, and sets the exit status. */
async function verifyAloud(cli: Cli, typed: string, kind?: Kind): Promise<Verified> {
  const { look } = cli;
  const onResult = ({ check, passed, failure, output, seconds }: Verified['results'][number]) =>
    cli.json ||
    cli.print([
      `${passed ? look.green('pass') : look.red('FAIL')}  ${terminalSafe(oneLine(check))}  ${look.dim(`${failure ? `${failure}, ` : ''}${seconds}s`)}`,
      output !== '' && terminalSafe(stripVTControlCharacters(output)).replace(/^/gm, '      '),
    ]);
  const result = await stoppable(cli, (signal) =>
    verify(cli.project(), typed, kind, { signal, onResult, toClose: kind === 'issue' }),
  );
  cli.exitCode ||= Number(!result.passed);
  return result;
}

/** For `issue close --verify`. Null, after saying so, when a check fails. */
export async function passesFor(cli: Cli, ids: string[]) {
  const all: Verified[] = [];
  for (const id of ids) all.push(await verifyAloud(cli, id, 'issue'));
  if (all.every(({ passed }) => passed)) return passRecords(cli.project(), all);
  cli.answer(
    all.map((each) => ({ ...each, success: false })),
    () => ['A check failed, so nothing was closed.'],
  );
  return null;
}

const VERDICT_COLOURS = { approve: 'green', comment: 'yellow', request_changes: 'red', incomplete: 'red' } as const;

export const commands: CommandSpec[] = [
  {
    usage: 'verify <id>',
    listed: 'minor',
    summary: "run the checks of a spec or issue, and the project's gate",
    details:
      "These are commands from the repository, run in the issue's worktree if it has one, and otherwise here. The exit status is 1 when one fails.",
    examples: ['verify i-7x9mq2'],
    async run(cli, typed: string) {
      cli.answer(await verifyAloud(cli, typed), ({ id, results }) => [
        `${id}: ${results.filter(({ passed }) => passed).length} of ${plural(results.length, 'check')} passed.`,
      ]);
    },
  },
  {
    usage: 'review <id>',
    listed: 'minor',
    summary: "ask the reviewers about a spec, or about an issue's change",
    details: 'Findings are kept as feedback. The exit status is 1 when changes are requested, or when nobody answered.',
    options: [
      [
        '-r, --reviewer <names...>',
        'claude, codex, or those under `reviewers` in config.local.json (default: all of those)',
        commaList,
      ],
      ['--base <commit>', "compare with this commit (default: where the issue's worktree began, or HEAD)"],
      ['--timeout <time>', 'for each reviewer, such as 90s or 15m (default: 10m)'],
    ],
    examples: ['review s-8h2kd0 --reviewer claude codex', 'review i-7x9mq2'],
    async run(cli, typed: string, { reviewer, ...options }: { reviewer?: string[]; base?: string; timeout?: string }) {
      const { look } = cli;
      const { review } = await import('../../../operations/runs/review.js');
      if (cli.io.columns !== null && !cli.json) cli.note('Waiting for the reviewers.');
      const result = await stoppable(cli, (signal) =>
        review(cli.project(), typed, { ...options, reviewers: reviewer, signal }),
      );
      cli.exitCode ||= Number(VERDICT_COLOURS[result.verdict] === 'red');
      cli.answer(result, ({ id, verdict, reviewers, groups, stored, unreviewed }) => [
        groups.map(({ severity, file, line, findings }) => [
          `${look[severity <= 'P1' ? 'red' : 'yellow'](severity)} ${look.bold(file ? place(file, line) : line ? `line ${line}` : 'in general')}`,
          findings.map((each) => look.wrap(`${look.dim(`${each.reviewer}, ${each.severity}:`)} ${each.text}`, '  ')),
          '',
        ]),
        reviewers.map(({ name, reason, findings }) =>
          reason ? `${name}: ${look.yellow('unavailable')} (${reason})` : `${name}: ${plural(findings, 'finding')}`,
        ),
        unreviewed.length > 0 && look.red(`Nobody reviewed: ${unreviewed.join(', ')}`),
        `Verdict:  ${look.bold(look[VERDICT_COLOURS[verdict]](verdict))}`,
        groups.length > 0 && look.dim(`${stored} new in \`sudocode feedback list --target ${id}\``),
      ]);
    },
  },
];
