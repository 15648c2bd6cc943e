import type { ChangedFile, Range, Repository } from '../store/repository.js';
import { asInput, FETCH_SECONDS, fields, git, gitFailure, literal } from './run.js';

// Which workspace files differ, and which blobs hold their versions. `store/versions/` reads them.

type Place = Pick<Repository, 'root' | 'prefix'>;

const blobIfFile = (mode: string, blob: string) => (mode.startsWith('100') ? blob : null);

/** For each range, from one process. */
export function changedFiles({ root, prefix }: Place, ranges: Range[]): ChangedFile[][] {
  if (!ranges.length) return [];
  const args = ['diff-tree', '--stdin', '--always', '--root', '-r', '--no-renames', '--raw', '-z', '--no-abbrev'];
  const input = asInput(ranges.map(({ base, tip }) => (base ? `${tip} ${base}` : tip)));
  const [, ...diffs] = git(root, [...args, '--', literal(prefix)], { input, seconds: FETCH_SECONDS }).split(
    /(?<=^|\0)[0-9a-f]{40,}\0/,
  );
  if (diffs.length !== ranges.length) throw gitFailure(args, 'it passed over a commit.');
  return diffs.map((diff) =>
    [...diff.matchAll(/:(\d+) (\d+) (\w+) (\w+) \w\0([^\0]*)/g)].map(([, oldMode, newMode, before, after, path]) => ({
      path: path!.slice(prefix.length + 1),
      before: blobIfFile(oldMode!, before!),
      after: blobIfFile(newMode!, after!),
    })),
  );
}

/** The files that the checkout has changed since its last commit, each with its blob there. */
export function uncommittedFiles({ root, prefix }: Place): Omit<ChangedFile, 'after'>[] {
  const output = git(root, ['status', '--porcelain=v2', '-z', '-uall', '--no-renames', '--', literal(prefix)]);
  return fields(output).flatMap((entry) => {
    const words = entry.split(' ');
    const file = (pathAt: number, before: string | null) => ({
      path: words
        .slice(pathAt)
        .join(' ')
        .slice(prefix.length + 1),
      before,
    });
    if (words[0] === '1') return file(8, blobIfFile(words[3]!, words[6]!));
    // Of a file in conflict, the second stage is ours.
    if (words[0] === 'u') return file(10, blobIfFile(words[4]!, words[8]!));
    return words[0] === '?' ? file(1, null) : [];
  });
}
