import fs from 'node:fs';
import { join } from 'node:path';
import { unlessFailing } from '../model/errors.js';
import { sha1 } from '../model/ids.js';
import { gitFoldersOf } from './git-folders.js';
import { fields, git } from './run.js';

// Git has no ignore file for one worktree alone, so we keep a list of the untracked files that are not its work.
// A file that has changed since it was listed is work. All paths are from the top of the checkout.

interface Listed {
  /** While the file has this time, it need not be read. */
  modified: number | null;
  print: string | null;
}

/** Git lists a nested repository as one path, which ends with a slash. */
export const isRepository = (path: string) => path.endsWith('/');

const modifiedOf = (root: string, path: string) =>
  isRepository(path) ? null : unlessFailing(() => fs.lstatSync(join(root, path)).mtimeMs);

/** The commits that were made in it, its index, and the content of each file that differs from its last commit. */
function stateOf(repository: string): string {
  const changes = fields(git(repository, ['status', '--porcelain', '-z', '-uall', '--no-renames']));
  return [
    git(repository, ['rev-list', '--all', '--not', '--remotes']),
    git(repository, ['ls-files', '--stage']),
    ...changes.map((entry) => `${entry} ${printOf(repository, entry.slice(3))}`),
  ].join('\0');
}

function printOf(root: string, path: string): string | null {
  const whole = join(root, path);
  const content = unlessFailing(() => {
    if (fs.lstatSync(whole).isSymbolicLink()) return fs.readlinkSync(whole);
    return fs.existsSync(join(whole, '.git')) ? stateOf(whole) : fs.readFileSync(whole);
  });
  return content === null ? null : sha1(content);
}

function listsOf(cwd: string) {
  const { root, gitDir } = gitFoldersOf(cwd);
  const file = join(gitDir, 'sudocode-left-out.json');
  const entries = unlessFailing(() => JSON.parse(fs.readFileSync(file, 'utf8')) as [string, Listed][]);
  // Release 1.2 listed paths alone, and whole folders.
  const old = new Set(fields(unlessFailing(() => fs.readFileSync(join(gitDir, 'sudocode-left-out'))) ?? ''));
  return { root, file, listed: new Map(entries), old };
}

export function leaveOut(cwd: string, paths: string[]): void {
  if (!paths.length) return;
  const { root, file, listed } = listsOf(cwd);
  for (const path of paths) listed.set(path, { modified: modifiedOf(root, path), print: printOf(root, path) });
  fs.writeFileSync(file, JSON.stringify([...listed]));
}

const isAsListed = (root: string, path: string, then: Listed) =>
  (then.modified !== null && then.modified === modifiedOf(root, path)) || then.print === printOf(root, path);

/** Tells whether an untracked file is left out. Null if none is. */
export function leftOutIn(cwd: string): ((path: string) => boolean) | null {
  const { root, listed, old } = listsOf(cwd);
  if (!listed.size && !old.size) return null;
  return (path) => {
    const then = listed.get(path);
    return then ? isAsListed(root, path, then) : [path, ...foldersAbove(path)].some((each) => old.has(each));
  };
}

/** Deletes what is left out and stands where a commit has a file or a folder, since git would refuse to merge it. */
export function makeWayFor(cwd: string, commit: string): void {
  const { root, listed } = listsOf(cwd);
  if (!listed.size) return;
  const args = ['diff-index', '-z', '--cached', '--name-only', '--no-renames', '--diff-filter=D', commit, '--'];
  const files = new Set(fields(git(root, args)).map(asFolder));
  const folders = new Set([...files].flatMap(foldersAbove));
  for (const path of fields(git(root, ['ls-files', '-z', '--others', '--exclude-standard']))) {
    const then = listed.get(path);
    const isInTheWay = folders.has(asFolder(path)) || foldersAbove(path).some((folder) => files.has(folder));
    if (then && isInTheWay && isAsListed(root, path, then)) fs.rmSync(join(root, path), { recursive: true });
  }
}

/** `a/` and `a/b/` for `a/b/c`. */
const foldersAbove = (path: string) => [...path.matchAll(/\//g)].map(({ index }) => path.slice(0, index + 1));

const asFolder = (path: string) => path.replace(/\/?$/, '/');

export const excluded = (path: string) => `:(top,literal,exclude)${path}`;

/** What is left out, in few paths, since git compares each with every file: a folder that holds nothing else stands for its files. */
function leftOutPaths(cwd: string): string[] {
  const isListed = leftOutIn(cwd);
  if (!isListed) return [];
  const args = ['ls-files', '-z', '-t', '--full-name', '--cached', '--others', '--exclude-standard', '--', ':/'];
  const files = fields(git(cwd, args)).map((entry) => ({
    path: entry.slice(2),
    isWork: !entry.startsWith('?') || !isListed(entry.slice(2)),
  }));
  const withWork = new Set(files.flatMap(({ path, isWork }) => (isWork ? foldersAbove(path) : [])));
  const widest = (path: string) => foldersAbove(path).find((folder) => !withWork.has(folder)) ?? path;
  return [...new Set(files.flatMap(({ path, isWork }) => (isWork ? [] : widest(path))))];
}

/** The call of git that stages all of a checkout's work. The paths may be too many for a command line. */
export const stagingAllWork = (cwd: string, except: string[] = []) => ({
  args: ['add', '-A', '--sparse', '--pathspec-from-file=-', '--pathspec-file-nul'],
  input: [':/', ...[...leftOutPaths(cwd), ...except].map(excluded)].join('\0'),
});
