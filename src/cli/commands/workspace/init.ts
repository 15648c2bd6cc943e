import { relative } from 'node:path';
import { SudocodeError } from '../../../model/errors.js';
import { isObject, type Json } from '../../../model/json.js';
import { changeSetting } from '../../../operations/workspace/change-setting.js';
import type { InitOptions } from '../../../operations/workspace/init.js';
import { allSettings, setting } from '../../../operations/project/settings.js';
import type { CommandSpec, OptionSpec } from '../../command.js';
import type { Cli } from '../../context.js';

const settingLines = (value: Json, key = ''): string[] =>
  isObject(value) && Object.keys(value).length
    ? Object.entries(value).flatMap(([name, inner]) => settingLines(inner, key ? `${key}.${name}` : name))
    : [`${key} = ${JSON.stringify(value)}`];

const listSettings = (cli: Cli) => cli.answer(allSettings(cli.project()), settingLines);

function valueFrom(text: string): Json {
  try {
    return JSON.parse(text) as Json;
  } catch {
    return text;
  }
}

const LOCAL: OptionSpec = ['--local', 'in config.local.json, which git ignores'];

const configCommands: CommandSpec[] = [
  {
    usage: 'get [key]',
    summary: 'print one setting, or all',
    examples: ['config get spec_retrieval.top_n'],
    run(cli, key: string | undefined) {
      if (!key) return listSettings(cli);
      const value = setting(cli.project(), key);
      if (value === undefined)
        throw new SudocodeError('not_found', `${key} is not set.`, '`sudocode config list` shows what is.');
      cli.answer(value, (safe) => [typeof safe === 'string' ? safe : JSON.stringify(safe)]);
    },
  },
  {
    usage: 'set <key> <value>',
    summary: 'change a setting',
    details:
      'The value is JSON, or else text. author.name, and settings that name a program (editor, agents, reviewers, plugins), always go to config.local.json.',
    options: [LOCAL],
    examples: ['config set editor "code --wait"', 'config set spec_retrieval.top_n 5'],
    run(cli, key: string, text: string, { local = false }: { local?: boolean }) {
      const value = key === 'editor' || key === 'author.name' ? text : valueFrom(text);
      const file = changeSetting(cli.project(), key, value, local);
      cli.answer({ success: true, key, value, file }, (safe) => [`Set ${safe.key} in ${cli.where(file)}`]);
    },
  },
  {
    usage: 'unset <key>',
    summary: 'remove a setting',
    options: [LOCAL],
    examples: ['config unset editor'],
    run(cli, key: string, { local = false }: { local?: boolean }) {
      const file = changeSetting(cli.project(), key, undefined, local);
      cli.answer({ success: true, key, file }, (safe) => [`${safe.key} is not set in ${cli.where(file)}`]);
    },
  },
  {
    usage: 'list',
    aliases: ['show'],
    summary: 'print every setting in force',
    examples: ['config list'],
    run: listSettings,
  },
];

async function offerImports(cli: Cli): Promise<void> {
  const { toolsIn } = await import('../../../operations/importing/source-files.js');
  for (const tool of cli.json ? [] : toolsIn(cli.project().root)) {
    cli.print([
      '',
      `This project has files of ${tool}. To bring them in: ${cli.look.bold(`sudocode import --from ${tool}`)}`,
    ]);
    if (cli.mayAsk && (await (await import('../../prompts.js')).confirm('Do that now?')))
      await (await import('../sync/import-from.js')).runImport(cli, tool);
  }
}

export const commands: CommandSpec[] = [
  {
    usage: 'init',
    summary: 'make a workspace in this folder',
    details: 'It is safe to repeat, and safe on a workspace of sudocode 0.2.',
    options: [
      ['--track-markdown', 'stop git ignoring the markdown of a sudocode 0.2 workspace'],
      ['--ignore-jsonl', 'commit only the markdown, for teams who merge on a host'],
      ['--track-jsonl', 'commit the JSONL again'],
      ['--no-merge-driver', "leave the repository's git config alone"],
    ],
    examples: ['init', 'init --track-markdown'],
    async run(cli, options: InitOptions) {
      const { look } = cli;
      const result = await (await import('../../../operations/workspace/init.js')).init(cli.projectOptions, options);
      cli.answer(result, ({ path, created, changed, git, merge_driver, markdown_ignored, jsonl_ignored }) => [
        created
          ? `Made a workspace in ${relative(cli.io.cwd, path) || '.'}`
          : `${relative(cli.io.cwd, path) || '.'} is a workspace already${changed.length ? `; updated ${changed.join(', ')}` : ''}.`,
        merge_driver &&
          "Registered the merge driver in this repository's git config; `sudocode remove-merge-driver` undoes that.",
        !git && 'This is not a git repository. After `git init`, run `sudocode init-merge-driver`.',
        markdown_ignored &&
          (options.trackMarkdown
            ? 'Another .gitignore still hides the markdown: `git check-ignore -v .sudocode/issues/x.md` names it.'
            : 'Git ignores the markdown here; `sudocode init --track-markdown` changes that.'),
        !markdown_ignored &&
          options.trackMarkdown &&
          !created &&
          'Git now sees the markdown: `git add .sudocode`, and commit.',
        options.ignoreJsonl && `The JSONL is now a local export${created ? '.' : ': `git add .sudocode`, and commit.'}`,
        options.trackJsonl &&
          (jsonl_ignored
            ? 'Another .gitignore still hides the JSONL: `git check-ignore -v .sudocode/issues.jsonl` names it.'
            : 'Git now sees the JSONL: `git add .sudocode`, and commit.'),
        created && [
          '',
          look.bold('Next:'),
          '  sudocode spec create "What you want"',
          '  sudocode issue create "The first step" --implements <spec id>',
          '  sudocode ready',
        ],
      ]);
      if (result.created) await offerImports(cli);
    },
  },
  {
    usage: 'config',
    summary: 'read and change settings, by dotted key',
    examples: ['config list'],
    commands: configCommands,
  },
];
