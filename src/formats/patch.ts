import { formatPatch, parsePatch, type StructuredPatch } from 'diff';

interface PatchedFile {
  /** Its new name or, if it was deleted, its old one. */
  path: string;
  added: number;
  removed: number;
  /** The lines of its part of the patch: those up to the first hunk, and the rest. */
  head: string[];
  hunks: string[];
}

function patchedFile(file: StructuredPatch): PatchedFile {
  const lines = formatPatch(file).replace(/\n$/, '').split('\n');
  const start = file.hunks.length ? lines.findIndex((line) => line.startsWith('@@')) : lines.length;
  const count = (sign: string) => file.hunks.flatMap((hunk) => hunk.lines.filter((line) => line[0] === sign)).length;
  return {
    path: (file.isDelete ? file.oldFileName : file.newFileName)!.slice('b/'.length),
    added: count('+'),
    removed: count('-'),
    head: [...lines.slice(0, start), ...(file.isBinary ? ['Binary files differ'] : [])],
    hunks: lines.slice(start),
  };
}

/** A patch from git, by file. */
export const filesOfPatch = (patch: string) => (patch ? parsePatch(patch).map(patchedFile) : []);
