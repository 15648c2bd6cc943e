import { unlessRefused } from '../model/errors.js';
import { readObjects } from './objects.js';
import { git, runGit } from './run.js';

// Under a filter such as Git LFS, git stores a stand-in for a file, and hands that to a merge driver too.

const STAND_INS = ['version https://git-lfs', '\0GITCRYPT'];

export const isStandIn = (bytes: Buffer) =>
  STAND_INS.some((start) => bytes.toString('latin1', 0, start.length) === start);

/** What a checkout of these stored bytes would hold. They come back as they are if the filter is not installed. */
export function asCheckedOut(root: string, path: string, stored: Buffer): Buffer {
  if (!isStandIn(stored)) return stored;
  const blob = git(root, ['hash-object', '-w', '--stdin', '--no-filters'], { input: stored }).trim();
  return unlessRefused(() => runGit(root, ['cat-file', '--filters', `--path=${path}`, blob]).stdout) ?? stored;
}

/** What git would store for a file with this content. */
export function asStored(root: string, path: string, content: Buffer): Buffer {
  const blob = git(root, ['hash-object', '-w', '--stdin', `--path=${path}`], { input: content }).trim();
  return readObjects(root, [blob])[0]!;
}
