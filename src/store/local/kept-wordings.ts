import fs from 'node:fs';
import { join } from 'node:path';
import { uniqueName } from '../../formats/file-names.js';
import { unlessFailing } from '../../model/errors.js';
import { LIMITS } from '../../model/limits.js';
import { lstat, readInside, replaceFile } from '../files/disk.js';
import type { Repository } from '../repository.js';

// The text of a spec as some work met it, kept in case no commit ever has it. It is in git's folder, where it outlives
// a worktree. Where that cannot be written, it is in the workspace's local/.

export interface KeptIn {
  dir: string;
  repo: Repository | null;
}

const shelvesOf = ({ dir, repo }: KeptIn, id: string) => [
  ...(repo ? [{ top: repo.commonDir, folder: `sudocode-wordings/${uniqueName(id)}` }] : []),
  { top: dir, folder: `local/wordings/${uniqueName(id)}` },
];

/** `print` is the fingerprint of the whole text. */
export function keepWording(place: KeptIn, id: string, print: string, body: string): void {
  for (const { top, folder } of shelvesOf(place, id)) {
    const file = join(top, folder, `${print}.md`);
    const write = () => {
      if (top === place.dir) return replaceFile(top, `${folder}/${print}.md`, body);
      fs.mkdirSync(join(top, folder), { recursive: true });
      fs.writeFileSync(file, body);
    };
    if (lstat(file) ?? unlessFailing(write) !== null) return;
  }
}

/** Deletes those that a commit has, by their fingerprints, and returns the rest. */
export function keptWordings(place: KeptIn, id: string, committed: Set<string>): string[] {
  return shelvesOf(place, id).flatMap(({ top, folder }) =>
    (unlessFailing(() => fs.readdirSync(join(top, folder))) ?? []).flatMap((name) => {
      const body = unlessFailing(() => readInside(top, `${folder}/${name}`, LIMITS.markdownBytes));
      if (!body || !committed.has(name.replace(/\.md$/, ''))) return body ? String(body) : [];
      unlessFailing(() => fs.rmSync(join(top, folder, name)));
      return [];
    }),
  );
}
