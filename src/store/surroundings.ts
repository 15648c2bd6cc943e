import { join } from 'node:path';
import { memoize, once } from '../model/collections.js';
import { RULES, jsonlPath, type Kind } from '../model/kinds.js';
import { lstat } from './disk.js';
import type { Draft } from './draft.js';
import { History } from './history.js';
import type { Sides } from './observe.js';
import type { Repository } from './repository.js';

/** Removing this many files by hand is believable; emptying a larger folder is an accident. */
const MOST_DELETED_AT_ONCE = 5;

/** What reconcile needs to know about one kind beyond the entity at hand. Each fact is found only when asked for. */
export function surroundingsOf(kind: Kind, draft: Draft, repo: Repository | null, all: Sides[]) {
  const { sources, sql } = draft;
  const { folder } = RULES[kind];
  const own = all.filter((sides) => sides.kind === kind);
  const count = (table: 'files' | 'lines') =>
    sql.column<number>(`SELECT count(*) FROM ${table} WHERE kind = ?`, kind)[0]!;
  const mtime = memoize((path: string) => lstat(join(sources.dir, path))?.mtimeMs ?? 0);
  const visibility = once(() => {
    const ignored = repo?.ignores(folder) ?? null;
    return ignored === null ? 'no git' : ignored ? 'ignored' : 'tracked';
  });
  const uncommitted = once(() => repo?.uncommitted(own.flatMap((sides) => sides.file?.path ?? sides.knownPath ?? [])));
  const history = once(
    () => new History(repo!, kind, new Map(own.flatMap(({ file, id }) => (file ? [[file.path, id]] : [])))),
  );
  // The usual hand edit, told without starting git.
  const isAfterGit = (path: string) =>
    repo && !repo.isBusy() && mtime(path) > repo.indexWrittenAt() && mtime(path) <= Date.now();
  const forkPoint = once(() => repo?.forkPoint());
  return {
    visibility,
    history,
    isUncommitted: (path: string | null | undefined) =>
      Boolean(path) && (isAfterGit(path!) || (uncommitted()?.has(path!) ?? true)),
    isNewerThanJsonl: (path: string) => mtime(path) > mtime(jsonlPath(kind)),
    /** The entity as it was before the merge that left it on several lines. */
    beforeMerge: (id: string) => (forkPoint() ? (history().lineAt(forkPoint()!, id)?.entity ?? null) : null),
    jsonlMissing: once(() => {
      if (!sources.hasJsonl(kind)) return true;
      if (sources.jsonl(kind).lines.length || sources.overlay.has(jsonlPath(kind))) return false;
      const [indexed] = repo?.read('', [jsonlPath(kind)]) ?? [];
      return !indexed || indexed.toString().trim() !== '';
    }),
    folderMissing: once(() => {
      if (count('files') > 0) return false;
      if (count('lines') > MOST_DELETED_AT_ONCE) return true;
      return !lstat(join(sources.dir, folder)) && (visibility() !== 'tracked' || repo!.indexed(folder));
    }),
  };
}

export type Surroundings = ReturnType<typeof surroundingsOf>;
