import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { hasProgram } from '../support/programs.js';
import { BIN, Sandbox, legacyIssue, tempFolder } from '../support/sandbox.js';

function inShell(shell, script) {
  const box = Sandbox.legacy([legacyIssue('i-one', { title: '$(touch ran) Title' }), legacyIssue('i-two')]);
  const folder = tempFolder();
  fs.symlinkSync(BIN, path.join(folder, 'sudocode'));
  const env = { ...process.env, HOME: folder, PATH: folder + path.delimiter + process.env.PATH };
  const { stdout, stderr } = spawnSync(shell, ['-c', script], { cwd: box.dir, env, encoding: 'utf8' });
  return { stdout, stderr, ran: box.exists('../ran') };
}

test('bash completes commands, flags and ids', () => {
  const complete = (line) =>
    `COMP_WORDS=(${line}); COMP_CWORD=$((\${#COMP_WORDS[@]} - 1)); _sudocode; echo "\${COMPREPLY[*]}"`;
  const lines = ['sudocode iss', 'sudocode ready --ta', 'sudocode issue show i-o', 'sudocode issue list -s need'];
  expect(inShell('bash', ['eval "$(sudocode completion bash)"', ...lines.map(complete)].join('\n'))).toEqual({
    stdout: 'issue\n--tag\ni-one\nneeds_review\n',
    stderr: '',
    ran: false,
  });
});

test.runIf(hasProgram('fish'))('fish completes ids with their titles', () => {
  expect(inShell('fish', 'sudocode completion fish | source; complete -C "sudocode show i-"')).toMatchObject({
    stdout: 'i-one\t$(touch ran) Title\ni-two\tIssue i-two\n',
    ran: false,
  });
});

test.runIf(hasProgram('zsh'))('zsh accepts its script', () => {
  const script = 'autoload -U compinit; compinit -u; eval "$(sudocode completion zsh)"; echo $_comps[sudocode]';
  expect(inShell('zsh', script)).toMatchObject({ stdout: '_sudocode\n', stderr: '' });
});
