import { Command, Option } from 'commander';
import { packageVersion } from '../model/package-files.js';
import { GLOBAL_OPTIONS, type CommandSpec, type OptionSpec } from './command.js';
import type { GlobalOptions } from './context.js';
import type { Io } from './io.js';
import { GROUPS } from './registry.js';

type Runner = (spec: CommandSpec, values: unknown[], globals: GlobalOptions) => Promise<void>;

const examplesHelp = (examples: string[]) =>
  `\nExample${examples.length > 1 ? 's' : ''}:\n${examples.map((each) => `  sudocode ${each}`).join('\n')}`;

function addOptions(command: Command, options: OptionSpec[], heading?: string): void {
  for (const [flags, help, parse, byDefault] of options) {
    const option = new Option(flags, help);
    if (parse) option.argParser(parse as (value: string, previous: unknown) => unknown);
    if (byDefault !== undefined) option.default(byDefault);
    command.addOption(heading ? option.helpGroup(heading) : option);
  }
}

function addCommand(parent: Command, spec: CommandSpec, words: string[], run: Runner): Command {
  const command = parent
    .command(spec.usage)
    .aliases(spec.aliases ?? [])
    .summary(spec.summary)
    .allowUnknownOption(spec.freeText ?? false);
  command.description(
    [`${spec.summary[0]!.toUpperCase()}${spec.summary.slice(1)}.`, spec.details].filter(Boolean).join(' '),
  );
  command.addHelpText('after', examplesHelp(spec.examples));
  addOptions(command, spec.options ?? []);
  // On every level, so that they may come anywhere, and are never mistaken for the value of another flag.
  addOptions(command, GLOBAL_OPTIONS, 'Global options:');
  const named = spec.commands?.filter((each) => each.usage.split(' ')[0] === words[0]);
  for (const child of (named?.length ? named : spec.commands) ?? []) addCommand(command, child, [], run);
  if (spec.run) command.action((...values: unknown[]) => run(spec, values.slice(0, -1), command.optsWithGlobals()));
  return command;
}

/** The words of the command line that name a command. */
function commandWords(argv: string[]): string[] {
  return argv.filter((word, i) => !word.startsWith('-') && !['-C', '--db'].includes(argv[i - 1] ?? '')).slice(0, 2);
}

/** The parser for this command line. It knows only the command that is named, unless help or an error needs them all. */
export async function buildProgram(argv: string[], io: Io, run: Runner): Promise<Command> {
  const program = new Command('sudocode')
    .description('Specs and issues as markdown in your git repository, for people who build with coding agents.')
    .enablePositionalOptions()
    .exitOverride()
    .configureOutput({
      writeOut: io.stdout,
      writeErr: io.stderr,
      outputError: () => {},
      getOutHelpWidth: () => Math.min(io.columns ?? 100, 110),
      getErrHelpWidth: () => Math.min(io.columns ?? 100, 110),
    })
    .configureHelp({
      subcommandTerm: (command) =>
        [
          command.name(),
          ...command.registeredArguments.map((each) => (each.required ? `<${each.name()}>` : `[${each.name()}]`)),
        ].join(' '),
    })
    .addHelpText('after', examplesHelp(['init', 'spec create "Sign-in with OAuth"', 'ready']));
  addOptions(program, GLOBAL_OPTIONS);

  const [name = '', ...words] = commandWords(argv);
  const group = GROUPS.find(({ names }) => names.split(' ').includes(name));
  const wantsAll = !group || argv.slice(0, argv.indexOf(name)).some((word) => /^(-h|--help|-V|--version)$/.test(word));
  if (wantsAll) program.version(packageVersion()).commandsGroup('Help:').helpCommand(true);
  for (const { load, heading } of wantsAll ? GROUPS : [group]) {
    for (const spec of (await load()).commands) {
      if (wantsAll || spec.usage.split(' ')[0] === name || spec.aliases?.includes(name))
        addCommand(program, spec, words, run).helpGroup(heading);
    }
  }
  return program;
}

/** Where to send someone whose command line was wrong. */
export function helpHint(argv: string[], program: Command | undefined): string {
  const path = ['sudocode'];
  let command = program;
  for (const word of commandWords(argv)) {
    command = command?.commands.find((each) => each.name() === word || each.aliases().includes(word));
    if (command) path.push(command.name());
  }
  return `See \`${path.join(' ')} --help\`.`;
}
