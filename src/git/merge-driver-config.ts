import fs from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { packagePath } from '../model/package-files.js';
import type { Repository } from '../store/repository.js';
import { git, gitIfAny } from './run.js';

/** The first is sudocode 0.2's name. Markdown has its own, so that a teammate's 0.2 driver is never given any. */
export const DRIVERS = { jsonl: 'sudocode-jsonl', markdown: 'sudocode-markdown' };

const shellQuoted = (text: string) => `'${text.replaceAll('\\', '/').replaceAll("'", "'\\''").replaceAll('%', '%%')}'`;

/**
 * Git takes a driver that fails for a conflict, and leaves our side in the file with no markers, where it would be
 * committed as if it were the merge. So unless the driver ends with 0, or with 1 and our word on stdout, git's own merge runs.
 */
function driverCommand(): string {
  const program = `"$node" ${shellQuoted(packagePath('bin', 'sudocode.js'))}`;
  return [
    `node=${shellQuoted(process.execPath)}`,
    'test -x "$node" || node=node',
    `said=$(${program} --json merge-driver --base %O --ours %A --theirs %B --marker-size %L --path %P)`,
    'case "$said" in *\'"success": true\'*) exit 0;; *\'"success": false\'*) exit 1;; esac',
    'git merge-file --marker-size=%L -L ours -L base -L theirs %A %O %B || exit 1',
  ].join('; ');
}

const scope = (global: boolean) => (global ? '--global' : '--local');

export function registerDriver(cwd: string, global: boolean): void {
  for (const name of Object.values(DRIVERS)) {
    // With a name and no driver git would refuse to merge, so the driver goes first.
    git(cwd, ['config', scope(global), '--replace-all', `merge.${name}.driver`, driverCommand()]);
    git(cwd, ['config', scope(global), '--replace-all', `merge.${name}.name`, 'sudocode: merge field by field']);
  }
}

/** Returns whether there was one. */
export function unregisterDriver(cwd: string, global: boolean): boolean {
  const isSet = (name: string) => gitIfAny(cwd, ['config', scope(global), '--get-regexp', `^merge\\.${name}\\.`]);
  const names = Object.values(DRIVERS).filter(isSet);
  for (const name of names) git(cwd, ['config', scope(global), '--remove-section', `merge.${name}`]);
  return names.length > 0;
}

/** Reads the usual config files itself, because `status` should not have to start git. */
export function hasDriver(repo: Repository): boolean {
  const { GIT_CONFIG_GLOBAL, XDG_CONFIG_HOME } = process.env;
  const global = GIT_CONFIG_GLOBAL
    ? [GIT_CONFIG_GLOBAL]
    : [join(homedir(), '.gitconfig'), join(XDG_CONFIG_HOME ?? join(homedir(), '.config'), 'git', 'config')];
  return [join(repo.commonDir, 'config'), ...global].some((file) => {
    try {
      return fs.readFileSync(file, 'utf8').includes(`[merge "${DRIVERS.markdown}"]`);
    } catch {
      return false;
    }
  });
}
