import { splitLines } from '../../formats/encoding.js';
import { mergeHeadOf, mergeResultOf, stagedConflicts, unmergedFiles } from '../../git/commits.js';
import { changesBetween, WORKING } from '../../git/diffs.js';
import { readObjects } from '../../git/objects.js';
import { isOuterMarker } from '../../merge/markers.js';
import { unlessFailing } from '../../model/errors.js';
import { LIMITS } from '../../model/limits.js';
import { readBytes } from '../../store/files/disk.js';

// Which conflicts of a merge are still open in a checkout. Git's index does not tell: agents stage too much, or nothing.

const markersIn = (bytes: Buffer | null) => splitLines(String(bytes ?? '')).filter(isOuterMarker);

/** A marker that one side has already is part of the text, as in a manual of git. */
function hasNewMarker(root: string, path: string): boolean {
  const markers = markersIn(unlessFailing(() => readBytes(root, path, LIMITS.jsonlBytes)));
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
