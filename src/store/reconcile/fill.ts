import { decode, decodeOrRefuse } from '../../formats/encoding.js';
import { JsonlFile, type Line } from '../../formats/jsonl-file.js';
import { readLine } from '../../formats/jsonl.js';
import { asWritten } from '../../formats/markdown.js';
import { editedFields } from '../../formats/seal.js';
import { groupBy, inBatches, once } from '../../model/collections.js';
import { orNull } from '../../model/errors.js';
import { sha1 } from '../../model/ids.js';
import { KINDS, RULES, jsonlPath, kindOfPath, type Kind } from '../../model/kinds.js';
import { LIMITS } from '../../model/limits.js';
import { guessIdOf } from '../cache/file-index.js';
import { addEntities, indexEntities, unindexEntity, type Entry } from '../cache/index-entity.js';
import type { Changeset } from '../changeset.js';
import { glanceAt } from '../files/disk.js';
import type { Repository } from '../repository.js';

// In a new clone or worktree nearly every file agrees with its line, and there is nothing to decide.
// Those go into the cache in batches, with no YAML read; the rest are left to `plan`.

const FEW = 50;

/** An entity's file and line, by their hashes. */
interface Pair {
  id: string;
  path: string;
  file: string;
  line: string;
}

type Candidate = Pair & { place: Line };

/** What a borrowed cache had in step. */
const BORROWED = `SELECT json_group_array(json_object('id', id, 'path', entities.path, 'file', files.hash, 'line', lines.hash))
  FROM entities JOIN files USING (id, kind, path) JOIN lines USING (id, kind)
  WHERE kind = ? AND NOT broken AND id NOT IN (SELECT id FROM pending UNION SELECT id FROM problems WHERE id NOTNULL)`;

const parse = (bytes: Buffer, kind: Kind) =>
  bytes.length > LIMITS.lineBytes ? null : orNull(() => readLine(decodeOrRefuse(bytes), kind));

/** Each id that is on just one line, with the file that is likely to be its own. */
function candidatesIn(jsonl: JsonlFile, kind: Kind, paths: string[], borrowed: Map<string, Pair>): Candidate[] {
  const named = new Map<string | undefined, string>();
  for (const path of paths.toReversed()) named.set(/\/([^/_]*)(?:_[^/]*)?\.md$/.exec(path)?.[1], path);
  const exists = once(() => new Set<unknown>(paths));
  const existing = (path: unknown) => (path && exists().has(path) ? (path as string) : undefined);
  const found = new Map<string, Candidate | null>();
  for (const line of jsonl.lines) {
    const id = jsonl.idOf(line);
    if (!id) continue;
    const bytes = jsonl.bytesOf(line);
    // sudocode 0.2 names a spec's file by its title alone.
    const path = named.get(id) ?? existing(borrowed.get(id)?.path) ?? existing(parse(bytes, kind)?.record.file_path);
    found.set(id, path && !found.has(id) ? { id, path, file: '', line: sha1(bytes), place: line } : null);
  }
  return [...found.values()].filter((each) => each !== null);
}

/** For each, what to index if its file is exactly what its line would be written as. */
function entriesFor(batch: Candidate[], jsonl: JsonlFile, files: Buffer[], kind: Kind): (Entry | null)[] {
  return batch
    .map(({ place }) => parse(jsonl.bytesOf(place), kind))
    .map((reading, i) => {
      const { id, path } = batch[i]!;
      if (reading?.entity.id !== id || (reading.seal && editedFields(reading, reading.seal).length)) return null;
      const { entity, updatedAt } = reading;
      const written = asWritten(files[i]!, entity);
      return written && { entity, updatedAt: updatedAt ?? entity.closed_at ?? entity.created_at, path, ...written };
    });
}

/** Returns the paths that still have to be reconciled. */
function fillKind(changeset: Changeset, kind: Kind, paths: string[], index: typeof indexEntities): string[] {
  const { sql, sources, files, bases, view } = changeset;
  const borrowed = new Map((JSON.parse(sql.column<string>(BORROWED, kind)[0]!) as Pair[]).map((row) => [row.id, row]));
  const jsonl = paths.length ? sources.jsonl(kind) : new JsonlFile(null);
  const settled = new Map<string, Candidate>();
  for (const batch of inBatches(candidatesIn(jsonl, kind, paths, borrowed))) {
    const [unknown, theirFiles] = [[] as Candidate[], [] as Buffer[]];
    glanceAt(
      sources.dir,
      batch.map(({ path }) => path),
    ).forEach((file, i) => {
      if (!file) return;
      const pair = batch[i]!;
      const known = borrowed.get(pair.id);
      pair.file = sha1(file);
      if (known?.line === pair.line && known.file === pair.file && known.path === pair.path) settled.set(pair.id, pair);
      else theirFiles[unknown.push(pair) - 1] = file;
    });
    const entries = entriesFor(unknown, jsonl, theirFiles, kind);
    unknown.forEach((pair, i) => entries[i] && settled.set(pair.id, pair));
    index(
      sql,
      entries.filter((entry) => entry !== null),
    );
  }
  // Another file may claim the same id.
  const unsettled = () => {
    const used = new Set([...settled.values()].map(({ path }) => path));
    return used.size === paths.length ? [] : paths.filter((path) => !used.has(path));
  };
  for (const path of unsettled())
    settled.delete(guessIdOf(path, decode(orNull(() => sources.read(path)) ?? Buffer.alloc(0))) ?? '');

  for (const id of view.ids(kind)) if (!settled.has(id)) unindexEntity(sql, { kind, id });
  for (const table of ['files', 'lines']) sql.run(`DELETE FROM ${table} WHERE kind = ?`, kind);
  for (const { id, path, file } of settled.values()) files.set(path, id, file);
  for (const { id, line, place } of settled.values()) {
    sql.run('INSERT INTO lines VALUES (?, ?, ?, ?, 1)', kind, id, line, place.end - place.start);
    bases.set({ kind, id }, null);
  }
  return [...unsettled(), ...(settled.size === jsonl.lines.length && paths.length ? [] : [jsonlPath(kind)])];
}

/** Fills an empty cache, or corrects one borrowed from another checkout. Without `repo` it only empties it. */
export function fill(changeset: Changeset, repo: Repository | null, paths: string[]): string[] {
  const markdown = groupBy(
    paths.filter((path) => !path.endsWith('.jsonl')),
    kindOfPath,
  );
  // Ignored markdown needs a base for each file, which `plan` keeps.
  const applies = (kind: Kind) => repo && paths.length > FEW && markdown.has(kind) && !repo.ignores(RULES[kind].folder);
  const index = changeset.sql.get('SELECT 1 FROM entities') ? indexEntities : addEntities;
  const left = new Set(
    KINDS.flatMap((kind) =>
      applies(kind)
        ? fillKind(changeset, kind, markdown.get(kind)!, index)
        : [...fillKind(changeset, kind, [], index), ...(markdown.get(kind) ?? [])],
    ),
  );
  changeset.sql.exec('DELETE FROM pending; DELETE FROM problems');
  return paths.filter((path) => left.has(path));
}
