import { join } from 'node:path';
import { isEntityPath } from '../../formats/file-names.js';
import { changedFiles, changedLines, OFFLINE, type Range } from '../../git/branches.js';
import { findRepository } from '../../git/repository.js';
import { fields, git, literal, readObjects } from '../../git/run.js';
import { inBatches } from '../../model/collections.js';
import { unlessRefused } from '../../model/errors.js';
import { jsonlPath, kindOfPath, KINDS, type Kind } from '../../model/kinds.js';
import { LIMITS } from '../../model/limits.js';
import { lstat, readInside } from '../../store/files/disk.js';
import type { Repository } from '../../store/repository.js';
import { differencesIn, tellingPaths, type Differences, type FileVersions } from '../../store/versions/differences.js';

// Reads what a branch or another worktree has changed. It takes no lock, and writes nothing there.

/** Few enough that their files fit in memory, and enough that git starts seldom. */
const RANGES_AT_ONCE = 50;

const asLines = (lines: string[] = []) => Buffer.from(lines.join('\n'));

function versionsInRanges(repo: Repository, ranges: Range[], only?: Kind): FileVersions[][] {
  const telling = changedFiles(repo, ranges).map((files) => {
    const paths = new Set(
      tellingPaths(files.map(({ path }) => path)).filter((path) => !only || kindOfPath(path) === only),
    );
    return files.filter(({ path }) => paths.has(path));
  });
  const names = [...new Set(telling.flat().flatMap(({ path, blobs }) => (isEntityPath(path) ? blobs : [])))].filter(
    (name) => name !== null,
  );
  const contents = new Map(
    readObjects(repo.root, names, OFFLINE).map((bytes, i) => [names[i] as string | null, bytes]),
  );
  const found = ranges.map((_, i) =>
    (telling[i] ?? [])
      .filter(({ path }) => isEntityPath(path))
      .map(({ path, blobs: [before = null, after = null] }): FileVersions => ({
        path,
        before: contents.get(before) ?? null,
        after: contents.get(after) ?? null,
      })),
  );
  for (const path of KINDS.map(jsonlPath)) {
    const places = [...ranges.keys()].filter((i) => telling[i]?.some((file) => file.path === path));
    changedLines(
      repo,
      places.map((i) => ranges[i]!),
      path,
    ).forEach((lines, n) =>
      found[places[n]!]!.push({ path, before: asLines(lines?.removed), after: asLines(lines?.added) }),
    );
  }
  return found;
}

/** `keep` is given each range's differences, and returns what to hold on to. */
export const readRanges = <T>(
  repo: Repository,
  ranges: Range[],
  keep: (differences: Differences) => T,
  only?: Kind,
): T[] =>
  inBatches(ranges, RANGES_AT_ONCE).flatMap((batch) =>
    versionsInRanges(repo, batch, only).map((files) => keep(differencesIn(files))),
  );

/** The files of the workspace in `dir` that differ from its last commit. */
export function uncommittedIn(dir: string): string[] {
  const { root, prefix } = findRepository(dir)!;
  const status = ['status', '--porcelain', '-z', '-uall', '--no-renames', '--', literal(prefix)];
  return fields(git(root, status)).map((entry) => entry.slice(3 + prefix.length + 1));
}

/** What the workspace in `dir` has changed since `base`, committed or not, and when it last did. */
export function readWorktree(
  dir: string,
  base: string,
  uncommitted = uncommittedIn(dir),
): Differences & { at: string } {
  const there = findRepository(dir)!;
  const paths = tellingPaths([...new Set([...there.changedBetween(base, 'HEAD'), ...uncommitted])]);
  const before = there.read(base, paths);
  const working = (path: string) => unlessRefused(() => readInside(dir, path, LIMITS.jsonlBytes));
  const times = paths.map((path) => lstat(join(dir, path))?.mtimeMs ?? 0);
  return {
    ...differencesIn(paths.map((path, i) => ({ path, before: before[i]!, after: working(path) }))),
    at: new Date(times.reduce((latest, time) => Math.max(latest, time), 0)).toISOString(),
  };
}
