import fs from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { findRepository } from '../../git/find-repository.js';
import { SudocodeError } from '../../model/errors.js';
import type { Random } from '../../model/ids.js';
import {
  findWorkspace,
  FOLDER,
  isWorkspace,
  noWorkspace,
  realFolder,
  refuseLinkedFolder,
} from '../../store/files/layout.js';
import { advanceNote } from '../../store/local/advance-note.js';
import { gitWarning, isGitFailure, type Warning } from '../../store/options.js';
import type { Repository } from '../../store/repository.js';
import { Store } from '../../store/store.js';

export interface ProjectOptions {
  cwd: string;
  /** Where the cache goes, in place of `.sudocode/cache.db`. */
  db?: string | undefined;
  /** Whether to answer from this checkout alone, and leave out the work in flight. */
  here?: boolean | undefined;
  env?: NodeJS.ProcessEnv;
  now?: (() => Date) | undefined;
  random?: Random | undefined;
  warn?: ((warning: Warning) => void) | undefined;
  progress?: (message: string) => void;
  beforeWrite?: ((path: string) => void) | undefined;
}

/** What every operation works on: a workspace and its surroundings. */
export interface Project {
  /** The `.sudocode` folder, and the folder that holds it. */
  dir: string;
  root: string;
  repo: Repository | null;
  store: Store;
  here: boolean;
  env: NodeJS.ProcessEnv;
  now: () => Date;
  random: Random;
  warn: (warning: Warning) => void;
}

export function projectAt(dir: string, options: Omit<ProjectOptions, 'cwd'>): Project {
  const {
    db,
    here = false,
    env = process.env,
    now = () => new Date(),
    random = Math.random,
    warn = () => {},
    progress,
    beforeWrite,
  } = options;
  const repo = findRepository(dir);
  async function finishGitSteps(): Promise<void> {
    if (!repo || !fs.existsSync(advanceNote(repo))) return;
    (await import('./advance-checkout.js')).finishAdvance({ dir, repo, now });
  }
  const store = new Store({ dir, repo, cachePath: db, now, warn, progress, beforeWrite, finishGitSteps });
  return { dir, root: dirname(dir), repo, store, here, env, now, random, warn };
}

export function openProject(options: ProjectOptions): Project {
  const db = options.db && resolve(options.cwd, options.db);
  // As in sudocode 0.2, a database inside a workspace selects that workspace.
  const dir = db && isWorkspace(dirname(db)) ? findWorkspace(dirname(db)) : findWorkspace(options.cwd);
  if (!dir) throw noWorkspace(options.cwd);
  return projectAt(dir, { ...options, db });
}

/** The same workspace in another checkout of its repository. `path` is any folder of that checkout. */
export function siblingProject({ root, repo, store, here, env, now, random, warn }: Project, path: string): Project {
  const other = findRepository(join(realFolder(resolve(root, path)), FOLDER));
  if (!repo || other?.commonDir !== repo.commonDir)
    throw new SudocodeError(
      'not_a_worktree',
      `${path} is not a worktree of this repository.`,
      '`git worktree list` shows them.',
    );
  const dir = join(other.root, repo.prefix);
  if (!isWorkspace(dir)) throw noWorkspace(dirname(dir));
  return projectAt(refuseLinkedFolder(dir), { here, env, now, random, warn, beforeWrite: store.options.beforeWrite });
}

export function repoOf({ repo, root }: Project): Repository {
  if (repo) return repo;
  throw new SudocodeError(
    'no_git',
    `This needs git, and ${root} is not in a repository.`,
    'Run `git init`, and commit.',
  );
}

/** Runs a read. If git is missing or fails, it runs again as if there were no repository, with a warning. */
export async function orWithoutGit<T>(project: Project, read: (project: Project) => T | Promise<T>): Promise<T> {
  try {
    return await read(project);
  } catch (error) {
    if (!isGitFailure(error)) throw error;
    project.warn(gitWarning(error));
    return read({ ...project, repo: null });
  }
}
