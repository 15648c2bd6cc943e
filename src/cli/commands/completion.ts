import fs from 'node:fs';
import { packagePath } from '../../model/package-files.js';
import { readChoice } from '../../model/values.js';
import type { CommandSpec } from '../command.js';
import { complete } from '../completion.js';
import { harmless } from '../render/harmless.js';

export const commands: CommandSpec[] = [
  {
    usage: 'completion <shell> [words...]',
    summary: 'print the tab completion script for bash, zsh or fish',
    details:
      'It completes commands, flags, and ids with their titles. The script calls this command again, with the words typed so far.',
    examples: [
      'completion bash >> ~/.bashrc',
      'completion zsh >> ~/.zshrc',
      'completion fish > ~/.config/fish/completions/sudocode.fish',
    ],
    async run(cli, typed: string, words: string[]) {
      const shell = readChoice(typed, 'a shell that sudocode completes for', ['bash', 'zsh', 'fish']);
      if (!words.length)
        return cli.answer(
          { shell, script: fs.readFileSync(packagePath('completions', `sudocode.${shell}`), 'utf8').trimEnd() },
          ({ script }) => [script],
        );
      // Outside a workspace there is nothing to offer, and an error would only litter the prompt.
      const candidates = await complete(cli, words).catch(() => []);
      cli.print(candidates.map((candidate) => harmless(candidate.join('\t'))));
    },
  },
];
