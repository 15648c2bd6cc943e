import { unlessRefused } from '../model/errors.js';
import { OFFLINE } from './branches.js';
import { fields, git, tryGit } from './run.js';

// Where a line of code came from: its commit, and the branch that the commit was merged with.

export interface CommitInfo {
  commit: string;
  parents: string[];
  author: string;
  time: string;
  subject: string;
  message: string;
}

const LOG = ['log', '--no-show-signature', '--no-follow', '--no-notes', '-z', '--format=%H%n%P%n%aN%n%at%n%B'];

/** Newest first. `args` choose the commits, and `input` may name more. */
export function commitsOf(root: string, args: string[], input?: string[]): CommitInfo[] {
  const { stdout } = tryGit(
    root,
    [...LOG, ...(input ? ['--stdin'] : []), ...args],
    input && `${input.join('\n')}\n`,
    OFFLINE,
  );
  return fields(stdout).map((entry) => {
    const [commit = '', parents = '', author = '', seconds, ...lines] = entry.split('\n');
    const time = new Date(Number(seconds) * 1000).toISOString();
    return {
      commit,
      parents: parents.split(' ').filter(Boolean),
      author,
      time,
      subject: lines[0] ?? '',
      message: lines.join('\n'),
    };
  });
}

interface Blamed {
  /** Null for lines that are not committed. */
  commit: string | null;
  /** The file's name in that commit. */
  path: string;
  lines: number;
}

/** The commits that wrote one line of a file, or all of its lines, past renames and changes of spacing. */
export function blame(root: string, path: string, line: number | null): Blamed[] {
  const args = ['--incremental', '--no-textconv', '-w', '-M', ...(line ? ['-L', `${line},${line}`] : []), '--', path];
  // People name a file of commits to ignore in their global settings, and most repositories lack it.
  const output =
    unlessRefused(() => git(root, ['blame', ...args])) ?? git(root, ['blame', '--no-ignore-revs-file', ...args]);
  const byCommit = new Map<string, Blamed>();
  for (const [, hash, count, name] of output.matchAll(/^([0-9a-f]{40,}) \d+ \d+ (\d+)$[^]*?^filename (.*)$/gm)) {
    const lines = Number(count) + (byCommit.get(hash!)?.lines ?? 0);
    byCommit.set(hash!, { commit: /^0+$/.test(hash!) ? null : hash!, path: name!, lines });
  }
  return [...byCommit.values()].sort((a, b) => b.lines - a.lines);
}

/** A branch with more commits than this is a line of development, and no one piece of work. */
const MOST_ON_A_BRANCH = 40;

/** The innermost merge that brought a commit in, and the commits that it brought. Null for a commit that was made on the main line. */
export function mergedBranchOf(
  root: string,
  commit: string,
  tip = 'HEAD',
): { merge: CommitInfo; commits: CommitInfo[] } | null {
  const later = new Set(String(tryGit(root, ['rev-list', '--ancestry-path', `${commit}..${tip}`]).stdout).split('\n'));
  const merge = commitsOf(root, ['--first-parent', `${commit}..${tip}`]).findLast((each) => later.has(each.commit));
  const [main, side] = merge?.parents ?? [];
  if (!merge || !side || main === commit) return null;
  const inner = side === commit ? null : mergedBranchOf(root, commit, side);
  if (inner) return inner;
  const commits = commitsOf(root, ['--no-merges', '-n', String(MOST_ON_A_BRANCH + 1), `${main}..${side}`]);
  return commits.length > MOST_ON_A_BRANCH ? null : { merge, commits };
}
