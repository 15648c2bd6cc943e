import fs from 'node:fs';
import { dirname, extname, isAbsolute, join, relative, sep } from 'node:path';
import { ignoredAmong } from '../../git/commits.js';
import { SudocodeError, unlessFailing } from '../../model/errors.js';
import { readBytes } from '../../store/files/disk.js';
import { resolveId } from '../lookup/resolve-id.js';
import type { Project } from '../project/project.js';

const MOST_BYTES = 20_000_000;
const TYPES: Record<string, string> = {
  '.png': 'image/png',
  '.jpg': 'image/jpeg',
  '.jpeg': 'image/jpeg',
  '.gif': 'image/gif',
  '.webp': 'image/webp',
  '.avif': 'image/avif',
  '.svg': 'image/svg+xml',
};

/** Whether a real path is a file that the repository has, or would take. */
function isShareable(root: string, file: string): boolean {
  const path = relative(root, file);
  const isInside = !isAbsolute(path) && !path.split(sep).some((part) => part === '..' || /^\.git$/i.test(part));
  // Its own folder is asked too, since a submodule has rules of its own.
  return isInside && [root, dirname(file)].every((cwd) => !ignoredAmong(cwd, [file]).length);
}

/** An image that a body names, by a path from its file or from the top of the repository. */
export async function imageIn(project: Project, typed: string, source: string) {
  const { path } = await project.store.read((view) => resolveId(view, typed));
  const root = fs.realpathSync(project.repo?.root ?? project.root);
  const folders = source.startsWith('/') ? [root] : [dirname(join(project.dir, path ?? '')), root];
  for (const folder of folders) {
    const file = unlessFailing(() => fs.realpathSync(join(folder, source)));
    const type = file && TYPES[extname(file).toLowerCase()];
    const bytes = type && isShareable(root, file) && readBytes(root, relative(root, file), MOST_BYTES);
    if (bytes) return { type, bytes };
  }
  throw new SudocodeError('not_found', 'The repository has no such image, or git ignores it.');
}
