import { splitLines } from '../../formats/encoding.js';
import { commitNamed, mergeHeadOf, mergeResultOf, stagedConflicts, unmergedFiles } from '../../git/commits.js';
import { changesBetween, WORKING } from '../../git/diffs.js';
import { readObjects } from '../../git/objects.js';
import { isOuterMarker } from '../../merge/markers.js';
import { SudocodeError, unlessFailing } from '../../model/errors.js';
import { LIMITS } from '../../model/limits.js';
import { someOf } from '../../model/wording.js';
import { readBytes } from '../../store/files/disk.js';
import type { Worktree } from './worktrees.js';

// Which conflicts of a merge are still open in a checkout. Git's index does not tell: agents stage too much, or nothing.

export const conflictsError = ({ id, path }: Worktree, files: string[]) =>
  new SudocodeError(
    'conflict',
    `The worktree of ${id} has conflicts in ${someOf(files)}.`,
    `Resolve them in ${path}, and \`git add\` them.`,
  );

const markersIn = (bytes: Buffer | null) =>
  bytes?.includes('<<<<<<<') || bytes?.includes('>>>>>>>') ? splitLines(String(bytes)).filter(isOuterMarker) : [];

const markersOf = (root: string, path: string) =>
  markersIn(unlessFailing(() => readBytes(root, path, LIMITS.jsonlBytes)));

/** A marker that one side has already is part of the text, as in a manual of git. */
function hasNewMarker(root: string, path: string): boolean {
  const markers = markersOf(root, path);
  if (!markers.length) return false;
  const known = readObjects(root, [`HEAD:${path}`, `MERGE_HEAD:${path}`]).flatMap(markersIn);
  return markers.some((marker) => !known.includes(marker));
}

/** A conflict in a binary file, a submodule or a deleted file has no markers. It is open while it is as git left it. */
function untouchedAmong(root: string, unmerged: string[]): string[] {
  const result = unmerged.length ? mergeResultOf(root) : null;
  if (!result) return [];
  const changed = new Set(changesBetween(root, result, WORKING).map(({ path }) => path));
  return unmerged.filter((path) => !changed.has(path));
}

export function unsettledFiles(root: string): string[] {
  if (!mergeHeadOf(root)) return [];
  const unmerged = unmergedFiles(root);
  const marked = [...unmerged, ...stagedConflicts(root)].filter((path) => hasNewMarker(root, path));
  return [...new Set([...marked, ...untouchedAmong(root, unmerged)])];
}

/** Those with a marker of one of our merges, even if that was committed. Its label, a commit here, is in no example. */
export function withOurMarkers(root: string, files: string[]): string[] {
  const isOurs = (marker: string) => {
    const commit = /^>+ ([0-9a-f]{40,})/.exec(marker)?.[1];
    return commit && commitNamed(root, commit);
  };
  return files.filter((path) => markersOf(root, path).some(isOurs));
}
