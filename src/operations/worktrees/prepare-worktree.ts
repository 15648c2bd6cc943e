import fs from 'node:fs';
import { dirname, join } from 'node:path';
import { runProcess, type ProcessOptions } from '../../agents/process.js';
import { dirtyFiles } from '../../git/commits.js';
import { leaveOut } from '../../git/left-out.js';
import { includedFiles, restoreFiles } from '../../git/worktrees.js';
import { SudocodeError } from '../../model/errors.js';
import { isObject } from '../../model/json.js';
import { inside, lstat } from '../../store/files/disk.js';
import { addNotes, notesOf } from '../../store/local/worktree-notes.js';
import { siblingProject, type Project } from '../project/project.js';
import { isCommand, programSetting } from '../project/settings.js';
import { commitLeftovers } from './commit-leftovers.js';
import type { Worktree } from './worktrees.js';
import { isInWorkspace } from '../../store/files/layout.js';

const INCLUDE = '.worktreeinclude';
const SETUP_SECONDS = 30 * 60;

function setupCommand(project: Project): string | string[] | null {
  const value = programSetting(project, 'worktree');
  const setup = isObject(value) ? (value.setup ?? null) : null;
  if (setup === null || isCommand(setup)) return setup;
  throw new SudocodeError('bad_config', 'worktree.setup is not a command.', 'Make it one, such as "npm ci".');
}

function copyIncluded({ repo }: Project, to: string): void {
  const { root, prefix } = repo!;
  if (!lstat(join(root, INCLUDE))?.isFile()) return;
  for (const path of includedFiles(root, INCLUDE)) {
    // A name that ends with a slash is another repository.
    if (path.endsWith('/') || isInWorkspace(prefix, path) || lstat(join(to, path))) continue;
    fs.mkdirSync(dirname(inside(to, path)), { recursive: true });
    fs.cpSync(join(root, path), join(to, path), { verbatimSymlinks: true });
  }
}

/** Gives a worktree the ignored files that it needs, and runs its set-up: once, unless `again`. Neither is its work. */
export async function prepareWorktree(
  project: Project,
  worktree: Worktree,
  { again, ...options }: Pick<ProcessOptions, 'signal' | 'onOutput'> & { again?: boolean } = {},
): Promise<void> {
  const { id, path } = worktree;
  const [there, command] = [siblingProject(project, path), setupCommand(project)];
  if (notesOf(there.dir).prepared && !again) return;
  const isCode = (file: string) => !isInWorkspace(project.repo!.prefix, file);
  // The set-up may overwrite any file, and only what is committed can be brought back.
  if (command && dirtyFiles(path).some(isCode)) commitLeftovers(worktree);
  const before = new Set(dirtyFiles(path));
  copyIncluded(project, path);
  const env = { ...project.env, SUDOCODE_ISSUE: id };
  const ended = command && (await runProcess(command, { ...options, cwd: there.root, env, seconds: SETUP_SECONDS }));
  const isNew = (file: string) => !before.has(file) && isCode(file);
  restoreFiles(path, dirtyFiles(path, 'no').filter(isNew));
  leaveOut(path, dirtyFiles(path).filter(isNew));
  addNotes(there.dir, { prepared: !ended || !ended.failure });
  if (ended && ended.failure)
    throw new SudocodeError(
      'setup_failed',
      `The worktree's set-up ${ended.failure}${ended.tail ? `: ${ended.tail.split('\n').at(-1)}` : '.'}`,
      'Fix worktree.setup in config.local.json, and repeat the command.',
    );
}
