import { CommanderError, type Command } from 'commander';
import { unlessFailing, usageError } from '../model/errors.js';
import { terminalSafe } from '../model/terminal-safe.js';
import { explainIn } from '../operations/lookup/elsewhere.js';
import { Cli, INTERRUPTED, jsonText } from './context.js';
import type { Io } from './io.js';
import { buildProgram, helpHint } from './program.js';
import { PLAIN, type Look } from './render/look.js';

const [FAILURE, USAGE] = [1, 2];

async function lookFor({ env, columns }: Io): Promise<Look> {
  const forced = Boolean(env.FORCE_COLOR) && env.FORCE_COLOR !== '0';
  const coloured = !env.NO_COLOR && (forced || (columns !== null && env.TERM !== 'dumb'));
  return coloured || columns !== null ? (await import('./render/terminal.js')).terminalLook(columns, coloured) : PLAIN;
}

/** Runs one command line, and returns its exit status. */
export async function runCli(argv: string[], io: Io): Promise<number> {
  const look = await lookFor(io);
  let program: Command | undefined;
  let cli: Cli | undefined;
  try {
    program = await buildProgram(argv, io, async (spec, values, globals) => {
      cli = new Cli(io, look, globals);
      await spec.run!(cli, ...(values as never[]));
      if (cli.afterwards) cli.note(cli.afterwards);
    });
    if (argv.length) await program.parseAsync(argv, { from: 'user' });
    else program.outputHelp();
    return cli?.exitCode ?? 0;
  } catch (thrown) {
    if (thrown instanceof CommanderError && /help|version/i.test(thrown.code)) return thrown.exitCode ? USAGE : 0;
    if (thrown instanceof Error && thrown.name === 'ExitPromptError') return INTERRUPTED;
    const sentence = (text: string) =>
      text
        .replace(/^error: (.)/, (_, first: string) => first.toUpperCase())
        .replace(/\n\((.*)\)/, (_, guess: string) => (text.includes('unknown command') ? '.' : `. ${guess}`));
    const {
      code,
      message,
      hint: own,
    } = thrown instanceof CommanderError
      ? usageError(sentence(thrown.message))
      : await explainIn(unlessFailing(() => cli?.project()) ?? undefined, thrown);
    const hint = own ?? (code === 'usage' ? helpHint(argv, program) : null);
    if (cli?.json ?? argv.includes('--json')) io.stderr(`${jsonText({ error: { code, message, hint } })}\n`);
    else
      io.stderr(`${look.red('error:')} ${terminalSafe(message)}\n${hint ? `${look.dim(terminalSafe(hint))}\n` : ''}`);
    if (io.env.SUDOCODE_DEBUG && thrown instanceof Error) io.stderr(`${thrown.stack}\n`);
    return code === 'usage' ? USAGE : FAILURE;
  }
}
