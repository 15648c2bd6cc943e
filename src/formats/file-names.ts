import { sha1 } from '../model/ids.js';
import { KINDS, RULES } from '../model/kinds.js';

const WINDOWS_DEVICE = /^(con|prn|aux|nul|com\d|lpt\d)(\.|$)/i;

function slug(text: string, length = 50): string {
  const words =
    text
      .normalize('NFC')
      .toLowerCase()
      .match(/[\p{L}\p{N}][\p{L}\p{N}\p{M}]*/gu) ?? [];
  let result = [...words.join('_')].slice(0, length);
  // File systems limit a name in bytes.
  while (Buffer.byteLength(result.join('')) > 120) result = result.slice(0, -1);
  return result.join('').replace(/_$/, '');
}

/** An id as part of a file or branch name, legal on every system. */
function safeName(id: string): string {
  const name = id.slice(0, 40).replace(/[^\p{L}\p{N}._-]|^[.-]|\.$|\.(?=\.)/gu, '_');
  return WINDOWS_DEVICE.test(name) ? `_${name}` : name;
}

export const fileNameFor = (id: string, title: string) => `${[safeName(id), slug(title)].filter(Boolean).join('_')}.md`;

/** The id that a file is named for, if it has the usual name. */
export const idInFileName = (path: string) => /\/([^/_]*)(?:_[^/]*)?\.md$/.exec(path)?.[1];

/** Whether a path that came from a record or a flag may be used for a file in `folder`. */
export function isSafePath(path: string, folder: string): boolean {
  const [first, ...parts] = path.split('/');
  const legal = (part: string) =>
    Buffer.byteLength(part) < 200 && !/^$|^[.#~]|[. ]$|[<>:"\\|?*\p{Cc}]/u.test(part) && !WINDOWS_DEVICE.test(part);
  const folders = parts.slice(0, -1);
  return first === folder && isEntityFile(path) && parts.every(legal) && !folders.some(isEntityFile);
}

/** Markdown, but not a dot-file, an editor's backup or a merge tool's copy. */
export function isEntityFile(path: string): boolean {
  return /\.md$/i.test(path) && !/^[.#~]|\/\.|\/[#~][^/]*$|[._](BACKUP|BASE|LOCAL|REMOTE)[._]\d+\.md$/.test(path);
}

/** For a path relative to the workspace folder. */
export const isEntityPath = (path: string) =>
  isEntityFile(path) && KINDS.some((kind) => path.startsWith(`${RULES[kind].folder}/`));

/** An id as the whole name of a folder or a branch. Two ids never share one. */
export const uniqueName = (id: string) =>
  safeName(id) === id && !id.endsWith('.lock') ? id : `${safeName(id)}-${sha1(id).slice(0, 6)}`;

/** The branch of an issue's worktree. */
export const branchFor = (id: string) => `sudocode/${uniqueName(id)}`;
