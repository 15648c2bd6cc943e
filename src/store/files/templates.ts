import fs from 'node:fs';
import { decodeOrRefuse } from '../../formats/encoding.js';
import { isEntityFile } from '../../formats/file-names.js';
import { LIMITS } from '../../model/limits.js';
import { packagePath } from '../../model/package-files.js';
import { inside, lstat, readBytes } from './disk.js';

/** Every template by name, each as a function that reads it. The workspace's own replace those that ship. */
export function templatesOf(dir: string): Map<string, () => string> {
  const entries = [packagePath('templates'), inside(dir, 'templates')].flatMap((folder) =>
    (lstat(folder)?.isDirectory() ? fs.readdirSync(folder).filter(isEntityFile) : []).map(
      (name) =>
        [
          name.slice(0, -3).toLowerCase(),
          () => decodeOrRefuse(readBytes(folder, name, LIMITS.markdownBytes)!),
        ] as const,
    ),
  );
  return new Map(entries);
}
