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

function keep(place: KeptIn, shelf: string, name: string, text: string): void {
  for (const { top, folder } of shelvesOf(place, shelf)) {
    const file = join(top, folder, name);
    const write = () => {
      if (top === place.dir) return replaceFile(top, `${folder}/${name}`, text);
      fs.mkdirSync(join(top, folder), { recursive: true });
      fs.writeFileSync(file, text);
    };
    if (lstat(file) ?? unlessFailing(write) !== null) return;
  }
}

/** `print` is the fingerprint of the whole text. */
export const keepWording = (place: KeptIn, id: string, print: string, body: string) =>
  keep(place, id, `${print}.md`, body);

// One commit may bring both an issue and a renumbering. Only a note from that moment says which came first.

const citingName = (issue: string, citations: string) => `${uniqueName(issue)}.${citations}`;

export const noteWordingCited = (place: KeptIn, spec: string, issue: string, citations: string, print: string) =>
  keep(place, `${spec}.cited`, citingName(issue, citations), print);

export function wordingCited(place: KeptIn, spec: string, issue: string, citations: string): string | null {
  const found = shelvesOf(place, `${spec}.cited`).map(({ top, folder }) =>
    unlessFailing(() => readInside(top, `${folder}/${citingName(issue, citations)}`, LIMITS.markdownBytes)),
  );
  return found.find(Boolean)?.toString() ?? null;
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
