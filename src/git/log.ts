import { literalPattern } from '../model/wording.js';
import type { Repository } from '../store/repository.js';
import { COMMIT_LOG, commitsIn } from './lineage.js';
import { FETCH_SECONDS, fields, gitAsync, literal } from './run.js';

// Which commits touched a workspace's files. Paths are relative to the workspace folder.

const LOG = ['log', '--no-show-signature', '--root', '--full-history', '--no-relative', '-z'];

const logOf = ({ root, prefix }: Repository, args: string[], paths: string[]) =>
  gitAsync(root, [...args, '--', ...paths.map((path) => literal(`${prefix}/${path}`))], { seconds: FETCH_SECONDS });

/** Oldest first. `after` is a commit, whose own history is left out. */
export async function commitsTouching(repo: Repository, paths: string[], after: string | null, most?: number) {
  const which = [...(most ? ['-n', String(most)] : []), after ? `${after}..HEAD` : 'HEAD'];
  return commitsIn(await logOf(repo, [...COMMIT_LOG, '--full-history', '--date-order', ...which], paths)).reverse();
}

/** The option of `git log` that finds the commits which changed an entity's line. */
export const touchingLineOf = (id: string) => `-G"id" ?: ?"${literalPattern(id)}"`;

export async function commitsChangingLine(repo: Repository, paths: string[], id: string): Promise<string[]> {
  const args = [...LOG, '--text', '--no-textconv', '--no-renames', '-m', '--no-patch', '--format=%H'];
  return fields(await logOf(repo, [...args, touchingLineOf(id)], paths));
}

/** The commits of one file through its renames, and every name that it had. */
export async function followFile(repo: Repository, path: string): Promise<{ commits: string[]; paths: string[] }> {
  const words = fields(await logOf(repo, [...LOG, '-m', '--follow', '--name-status', '--format=%x01%H'], [path]));
  const starting = (start: string) => words.flatMap((word) => (word.startsWith(start) ? word.slice(start.length) : []));
  return { commits: starting('\x01'), paths: [...new Set([path, ...starting(`${repo.prefix}/`)])] };
}
