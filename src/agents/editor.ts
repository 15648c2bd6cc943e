import { spawnSync } from 'node:child_process';
import { SudocodeError } from '../model/errors.js';

/** Runs the user's editor command as git does: through the shell, with the file as an argument and never as shell text. */
export function runEditor(command: string, file: string, env: NodeJS.ProcessEnv): void {
  const { status } =
    process.platform === 'win32'
      ? spawnSync(`${command} "%SUDOCODE_FILE%"`, {
          shell: true,
          stdio: 'inherit',
          env: { ...env, SUDOCODE_FILE: file },
        })
      : spawnSync('/bin/sh', ['-c', `${command} "$@"`, 'editor', file], { stdio: 'inherit', env });
  if (status === 0) return;
  const problem = status === 127 ? 'was not found' : `ended with status ${status}`;
  throw new SudocodeError(
    'editor',
    `The editor "${command}" ${problem}.`,
    'Choose one with `sudocode config set editor "code --wait"`.',
  );
}
