import fs from 'node:fs';
import { join, resolve } from 'node:path';
import { usageError } from '../../../model/errors.js';
import { plural } from '../../../model/wording.js';
import { sync } from '../../../operations/sync/sync.js';
import type { Step } from '../../../store/reconcile/plan.js';
import type { CommandSpec } from '../../command.js';
import { untilStopped, type Cli, type Lines } from '../../context.js';
import { terminalSafeData } from '../../../model/terminal-safe.js';

type SyncFlags = Partial<Record<'dryRun' | 'status' | 'force' | 'fromMarkdown' | 'toMarkdown' | 'watch', boolean>>;

const MOST_STEPS = 30;

function stepLines({ look }: Cli, steps: Step[], done: boolean): Lines {
  const line = ({ id, markdown, jsonl, fields, deferred, lags }: Step) => {
    const later = lags ? look.dim(' once this branch is merged') : look.yellow(' once the damage is fixed');
    const verb = (action: string) => (done && !deferred ? `${action}d` : action);
    const what = [markdown && `${verb(markdown)} the markdown`, jsonl && `${verb(jsonl)} the JSONL line`]
      .filter(Boolean)
      .join(', ');
    return `${look.cyan(id)}  ${what}${fields.length ? look.dim(` (${fields.join(', ')})`) : ''}${deferred ? later : ''}`;
  };
  return [
    steps.slice(0, MOST_STEPS).map(line),
    steps.length > MOST_STEPS && look.dim(`and ${steps.length - MOST_STEPS} more`),
  ];
}

async function keepWatching(cli: Cli): Promise<void> {
  const stopped = untilStopped();
  const { watch } = await import('../../../operations/sync/watch.js');
  const stop = await watch(cli.project(), (steps) => {
    if (!cli.json) cli.print(stepLines(cli, terminalSafeData(steps), true));
    else if (steps.length) cli.io.stdout(`${JSON.stringify({ steps })}\n`);
    cli.forgetWarnings();
  });
  cli.note(`Watching ${cli.where('.') || '.'}. Ctrl-C stops it.`);
  await stopped;
  await stop();
}

/** Relative to the current folder or, failing that, to the workspace. */
function fileFrom(cli: Cli, typed: string): string {
  const candidates = [resolve(fs.realpathSync.native(cli.cwd), typed), join(cli.project().dir, typed)];
  return candidates.find((path) => fs.existsSync(path)) ?? candidates[0]!;
}

export const commands: CommandSpec[] = [
  {
    usage: 'sync [file]',
    summary: 'bring the markdown and the JSONL into step',
    details: 'Every command does this first, so you need it only to write out what came from git, or in CI.',
    options: [
      ['--dry-run', 'print the plan, and write nothing'],
      ['--status', 'write nothing, and exit 1 when out of step; a line that lags behind a committed file is not'],
      ['--force', 'read every file again'],
      ['--from-markdown', 'the markdown wins where the two differ'],
      ['--to-markdown', 'the JSONL wins where the two differ'],
      ['--watch', 'keep running, and follow every change'],
    ],
    examples: ['sync --status', 'sync --watch'],
    async run(cli, file: string | undefined, { dryRun, status, force, fromMarkdown, toMarkdown, watch }: SyncFlags) {
      if (fromMarkdown && toMarkdown) throw usageError('Give --from-markdown or --to-markdown, not both.');
      if (watch && (dryRun || status || file))
        throw usageError('--watch cannot go with a file, --dry-run or --status.');
      const winner = fromMarkdown ? 'markdown' : toMarkdown ? 'jsonl' : undefined;
      const preview = Boolean(dryRun || status);
      if (watch && !winner && !force) return keepWatching(cli);
      const result = await sync(cli.project(), { file: file && fileFrom(cli, file), dryRun: preview, force, winner });
      if (status && !result.in_step && !result.only_lags) cli.exitCode = 1;
      cli.answer({ success: !cli.exitCode, ...result }, ({ steps, problems, in_step, only_lags }) => [
        preview &&
          steps.length > 0 &&
          `${only_lags ? 'The JSONL has yet to catch up with the markdown' : 'Out of step'}. \`sudocode sync\` would:`,
        stepLines(cli, steps, !preview),
        in_step && 'The markdown and the JSONL are in step.',
        problems.length > 0 &&
          `${plural(problems.length, 'file or line', 'files or lines')} could not be used, and nothing in them was changed.`,
      ]);
      if (watch) await keepWatching(cli);
    },
  },
];
