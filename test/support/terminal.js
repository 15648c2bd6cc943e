import { execFileSync } from 'node:child_process';
import path from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { hasProgram } from './programs.js';
import { BIN, tempFolder } from './sandbox.js';

export const hasTmux = () => hasProgram('tmux');

/** Runs a command in a real terminal of its own, which stays open after the command has ended. */
export function inTerminal(box, words, { columns = 80, rows = 24, env = {} } = {}) {
  const socket = path.join(tempFolder(), 'tmux');
  const options = { encoding: 'utf8', cwd: box.dir, env: { ...process.env, LANG: 'C.UTF-8', CI: '', ...env } };
  const tmux = (...args) => execFileSync('tmux', ['-u', '-f', '/dev/null', '-S', socket, ...args.map(String)], options);
  tmux(
    'new',
    '-d',
    '-x',
    columns,
    '-y',
    rows,
    `"${process.execPath}" "${BIN}" ${words}; echo "ended with $?"; exec cat`,
  );
  onTestFinished(() => void tmux('kill-server'));
  const screen = () => tmux('capture-pane', '-p');
  return {
    tmux,
    screen,
    press: (...keys) => void tmux('send-keys', ...keys),
    shows: (text) => expect.poll(screen).toContain(text),
  };
}
