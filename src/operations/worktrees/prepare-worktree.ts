import fs from 'node:fs';
import { dirname, join } from 'node:path';
import { runProcess, type ProcessOptions } from '../../agents/process.js';
import { refuseUnsettledSubmodules } from '../../git/commit-work.js';
import { dirtyFiles } from '../../git/commits.js';
import { isRepository, leaveOut } from '../../git/left-out.js';
import { bringInStep, checkedOutSubmodules } from '../../git/submodules.js';
import { includedFiles, restoreFiles } from '../../git/worktrees.js';
import { SudocodeError } from '../../model/errors.js';
import { isObject } from '../../model/json.js';
import { inside, lstat } from '../../store/files/disk.js';
import { isInWorkspace } from '../../store/files/layout.js';
import { addNotes, notesOf } from '../../store/local/worktree-notes.js';
import { siblingProject, type Project } from '../project/project.js';
import { isCommand, programSetting } from '../project/settings.js';
import { commitLeftovers } from './commit-leftovers.js';
import { folderOf, type Worktree } from './worktrees.js';

const INCLUDE = '.worktreeinclude';
const SETUP_SECONDS = 30 * 60;

type Watching = Pick<ProcessOptions, 'signal' | 'onOutput'>;

function setupCommand(project: Project): string | string[] | null {
  const value = programSetting(project, 'worktree');
  const setup = isObject(value) ? (value.setup ?? null) : null;
  if (setup === null || isCommand(setup)) return setup;
  throw new SudocodeError('bad_config', 'worktree.setup is not a command.', 'Make it one, such as "npm ci".');
}

function copyIncluded({ repo }: Project, to: string): void {
  const { root, prefix } = repo!;
  if (!lstat(join(root, INCLUDE))?.isFile()) return;
  const lacking = includedFiles(root, INCLUDE).filter(
    (path) => !isRepository(path) && !isInWorkspace(prefix, path) && !lstat(join(to, path)),
  );
  for (const path of lacking) {
    fs.mkdirSync(dirname(inside(to, path)), { recursive: true });
    fs.cpSync(join(root, path), join(to, path), { verbatimSymlinks: true });
  }
  // The worktree's own .gitignore may not name them, now or later.
  leaveOut(to, lacking);
}

/** Undoes the changes to tracked files, and leaves new files out of the work. Likewise in each submodule. */
function setAsideChanges(checkout: string, isChosen: (file: string) => boolean = () => true): void {
  restoreFiles(checkout, dirtyFiles(checkout, 'no').filter(isChosen));
  for (const submodule of checkedOutSubmodules(checkout)) {
    setAsideChanges(join(checkout, submodule.path));
    bringInStep(checkout, submodule);
  }
  leaveOut(checkout, dirtyFiles(checkout).filter(isChosen));
}

/** Returns how the command ended. */
async function runSetup(project: Project, worktree: Worktree, command: string | string[], options: Watching) {
  const { id, path } = worktree;
  const isCode = (file: string) => !isInWorkspace(project.repo!.prefix, file);
  // The command may overwrite any file, and only what is committed can be brought back.
  refuseUnsettledSubmodules(path);
  if (dirtyFiles(path).some(isCode)) commitLeftovers(worktree);
  const [cwd, env] = [siblingProject(project, path).root, { ...project.env, SUDOCODE_ISSUE: id }];
  const ended = await runProcess(command, { ...options, cwd, env, seconds: SETUP_SECONDS });
  setAsideChanges(path, isCode);
  return ended;
}

/** Gives a worktree the ignored files that it needs, and runs its set-up: once, unless `again`. Neither is its work. */
export async function prepareWorktree(
  project: Project,
  worktree: Worktree,
  { again, ...options }: Watching & { again?: boolean } = {},
): Promise<void> {
  const [dir, command] = [folderOf(project, worktree), setupCommand(project)];
  if (notesOf(dir).prepared && !again) return;
  copyIncluded(project, worktree.path);
  const ended = command && (await runSetup(project, worktree, command, options));
  addNotes(dir, { prepared: !ended || !ended.failure });
  if (ended && ended.failure)
    throw new SudocodeError(
      'setup_failed',
      `The worktree's set-up ${ended.failure}${ended.tail ? `: ${ended.tail.split('\n').at(-1)}` : '.'}`,
      `Fix the cause in ${worktree.path}, or worktree.setup in config.local.json, and repeat the command. A fix on the base branch comes in with \`sudocode run\` or \`git merge\`.`,
    );
}
