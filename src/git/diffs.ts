import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { unlessRefused } from '../model/errors.js';
import { dirtyFiles, emptyTree, nestedRepositories } from './commits.js';
import { gitFoldersOf } from './git-folders.js';
import { excluded, stagingAllWork } from './left-out.js';
import { DRIVERS } from './merge-driver-config.js';
import { FETCH_SECONDS, fields, git, literal, runGit } from './run.js';
import { emptyConflictedSubmodules } from './submodules.js';

// What differs between two commits, or between a commit and a checkout's files. Only `snapshotOf` writes to git's folder.

/** In place of a commit: the checkout's files as they are, committed or not. */
export const WORKING = null;
type Target = string | typeof WORKING;

/** Runs `use` with a temporary folder, and an environment in which git puts its new objects there. */
function withTemporaryObjects<T>(cwd: string, use: (folder: string, env: NodeJS.ProcessEnv) => T): T {
  const folder = fs.mkdtempSync(join(tmpdir(), 'sudocode-index-'));
  try {
    const objects = process.env.GIT_OBJECT_DIRECTORY ?? join(gitFoldersOf(cwd).commonDir, 'objects');
    const alternates = [JSON.stringify(objects), process.env.GIT_ALTERNATE_OBJECT_DIRECTORIES];
    fs.mkdirSync(join(folder, 'objects'));
    return use(folder, {
      GIT_OBJECT_DIRECTORY: join(folder, 'objects'),
      GIT_ALTERNATE_OBJECT_DIRECTORIES: alternates.filter(Boolean).join(delimiter),
    });
  } finally {
    fs.rmSync(folder, { recursive: true, force: true });
  }
}

/** Runs `use` with the tree that `git add -A` would stage. Its index is temporary, and so are its new objects unless `keep`. */
function withWorkingTree<T>(
  cwd: string,
  use: (tree: string, env: NodeJS.ProcessEnv) => T,
  { without, keep }: { without?: string; keep?: true } = {},
): T {
  return withTemporaryObjects(cwd, (folder, objects) => {
    const env = { ...(!keep && objects), GIT_INDEX_FILE: join(folder, 'index') };
    const index = join(gitFoldersOf(cwd).gitDir, 'index');
    // Git judges by the index's own time whether a file's time can be trusted.
    if (fs.existsSync(index)) fs.cpSync(index, env.GIT_INDEX_FILE, { preserveTimestamps: true });
    // A split index and Git LFS would each store files of their own in git's folder.
    const settings = ['-c', 'core.splitIndex=false', ...(keep ? [] : ['-c', `lfs.storage=${join(folder, 'lfs')}`])];
    const run = (...args: string[]) => git(cwd, [...settings, ...args], { env });
    const stageAllBut = (paths: string[]) => {
      const { args, input } = stagingAllWork(cwd, paths);
      return git(cwd, [...settings, ...args], { env, input });
    };
    if (unlessRefused(() => stageAllBut([])) === null) {
      // Git refuses a nested repository that has no commit. Any pointer will do to show it as a change.
      const nested = nestedRepositories(dirtyFiles(cwd)).map((path) => ({ path, commit: emptyTree(cwd) }));
      const pointers = [...nested, ...emptyConflictedSubmodules(cwd)];
      for (const { path, commit } of pointers) run('update-index', '--add', '--cacheinfo', `160000,${commit},${path}`);
      stageAllBut(pointers.map(({ path }) => path));
    }
    if (without) run('rm', '-rqf', '--cached', '--sparse', '--ignore-unmatch', '--', literal(without));
    return use(run('write-tree').trim(), env);
  });
}

/** The files that would conflict in a merge that has none of our drivers, as on a host. Git before 2.38 cannot tell, and gives none. */
export function conflictsOnHost(cwd: string, ours: string, theirs: string): string[] {
  const asText = Object.values(DRIVERS).flatMap((name) => [
    '-c',
    `merge.${name}.driver=git merge-file %A %O %B || exit 1`,
  ]);
  const args = [...asText, 'merge-tree', '--write-tree', '--name-only', '--no-messages', '-z', ours, theirs];
  const { status, stdout } = withTemporaryObjects(cwd, (_, env) => runGit(cwd, args, { env, answers: [1, 129] }));
  return status === 1 ? fields(stdout).slice(1) : [];
}

/** A hash of the checkout's files, committed or not, but for one folder. */
export const hashOfFiles = (cwd: string, without: string) => withWorkingTree(cwd, String, { without });

/** A commit of the checkout's files, made with no hook and on no branch. Git keeps such a commit for two weeks. */
export function snapshotOf(cwd: string): string {
  const tree = withWorkingTree(cwd, String, { keep: true });
  return git(cwd, ['commit-tree', '--no-gpg-sign', '-m', 'Work so far', '-p', 'HEAD', tree]).trim();
}

/** Plumbing, so that no setting of the user's changes the output or runs a program. */
const DIFF = ['diff-tree', '-r', '--no-ext-diff', '--no-textconv', '--no-color'];

function diff(cwd: string, from: string, to: Target, options: string[], paths: string[] = []): string {
  const run = (tree: string, env?: NodeJS.ProcessEnv) =>
    git(cwd, [...DIFF, ...options, from, tree, '--', ...paths], { env, seconds: FETCH_SECONDS });
  return to === WORKING ? withWorkingTree(cwd, run) : run(to);
}

export interface FileStat {
  path: string;
  added: number;
  removed: number;
}

export function changesBetween(cwd: string, from: string, to: Target): FileStat[] {
  return fields(diff(cwd, from, to, ['--numstat', '-z', '--no-renames'])).map((entry) => {
    const [, added, removed, path] = /^(\S+)\t(\S+)\t(.*)$/s.exec(entry)!;
    return { path: path!, added: Number(added) || 0, removed: Number(removed) || 0 };
  });
}

/** `except` are paths from the top of the checkout, which `cwd` must be. */
export const patchBetween = (cwd: string, from: string, to: Target, except: string[], folder = '.') =>
  diff(cwd, from, to, ['-p', '-M'], [literal(folder), ...except.map(excluded)]);

/** What is new or changed, by its kind. */
export function changedByKind(cwd: string, from: string, to: Target) {
  const changes = [...diff(cwd, from, to, ['--raw', '-z', '--no-renames']).matchAll(/:\d+ (\d+) [^\0]*\0([^\0]*)/g)];
  const withMode = (start: string) => changes.flatMap(([, mode, path]) => (mode!.startsWith(start) ? path! : []));
  return { files: withMode('100'), links: withMode('120000'), repositories: withMode('160000') };
}
