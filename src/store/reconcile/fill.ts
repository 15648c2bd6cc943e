import { decode, decodeOrRefuse } from '../../formats/encoding.js';
import { completed } from '../../formats/fields.js';
import { JsonlFile, type Line } from '../../formats/jsonl-file.js';
import { readLine, type LineReading } from '../../formats/jsonl.js';
import { asWritten, readMarkdown } from '../../formats/markdown.js';
import { editedFields, isAsSealed } from '../../formats/seal.js';
import { groupBy, inBatches, once } from '../../model/collections.js';
import type { Entity } from '../../model/entity.js';
import { orNull } from '../../model/errors.js';
import { sha1 } from '../../model/ids.js';
import { sameJson } from '../../model/json.js';
import { KINDS, RULES, jsonlPath, kindOfPath, type Kind } from '../../model/kinds.js';
import { LIMITS } from '../../model/limits.js';
import { guessIdOf } from '../cache/file-index.js';
import { addEntities, indexEntities, unindexEntity, type Entry } from '../cache/index-entity.js';
import type { Changeset } from '../changeset.js';
import { glanceAt } from '../files/disk.js';
import type { Repository } from '../repository.js';

// In a new clone or worktree nearly every file agrees with its line, and there is nothing to decide.
// Those go into the cache in batches, with no YAML read if they are as we write them; the rest are left to `plan`.

const FEW = 50;

/** An entity's file and line, by their hashes. */
interface Pair {
  id: string;
  path: string;
  file: string;
  line: string;
}

type Candidate = Pair & { place: Line; reading?: LineReading | null | undefined };

/** What a borrowed cache had in step. */
const BORROWED = `SELECT json_group_array(json_object('id', id, 'path', entities.path, 'file', files.hash, 'line', lines.hash))
  FROM entities JOIN files USING (id, kind, path) JOIN lines USING (id, kind)
  WHERE kind = ? AND NOT broken AND id NOT IN (SELECT id FROM pending UNION SELECT id FROM problems WHERE id NOTNULL)`;

const parse = (bytes: Buffer, kind: Kind) =>
  bytes.length > LIMITS.lineBytes ? null : orNull(() => readLine(decodeOrRefuse(bytes), kind, !isAsSealed(bytes)));

/** Returns a function that pairs a line with the file that is likely to be its own. A repeated id is for `plan`. */
function pairing(jsonl: JsonlFile, kind: Kind, paths: string[], borrowed: Map<string, Pair>, repeated: Set<string>) {
  const named = new Map<string | undefined, string>();
  for (const path of paths.toReversed()) named.set(/\/([^/_]*)(?:_[^/]*)?\.md$/.exec(path)?.[1], path);
  const exists = once(() => new Set<unknown>(paths));
  const existing = (path: unknown) => (path && exists().has(path) ? (path as string) : undefined);
  const seen = new Set<string>();
  return (place: Line): Candidate | null => {
    const id = jsonl.idOf(place);
    if (!id) return null;
    if (seen.has(id)) return (repeated.add(id), null);
    seen.add(id);
    const bytes = jsonl.bytesOf(place);
    const known = borrowed.get(id);
    const line = (place.hash = sha1(bytes));
    // While its bytes are at hand, unless the borrowed cache is likely to spare us that.
    const reading = known?.line === line ? undefined : parse(bytes, kind);
    // sudocode 0.2 names a spec's file by its title alone.
    const path = named.get(id) ?? existing(known?.path) ?? existing(reading?.record.file_path);
    return path ? { id, path, file: '', line, place, reading } : null;
  };
}

const lineRow = ({ id, line, place }: Candidate) => ({ id, hash: line, length: place.end - place.start, copies: 1 });

/** For a file that was typed, reformatted or written by another tool. */
function ifItSays(file: Buffer, path: string, entity: Entity): Pick<Entry, 'offset' | 'body'> | null {
  const reading = orNull(() => readMarkdown(decodeOrRefuse(file), entity.kind, path, () => ''));
  return reading?.hasId && sameJson(completed(reading, entity), entity) ? { offset: reading.offset } : null;
}

/** What to index, if the file says just what its line does. */
function entryFor({ id, path }: Pair, reading: LineReading | null, file: Buffer): Entry | null {
  if (reading?.entity.id !== id || (reading.seal && editedFields(reading, reading.seal).length)) return null;
  const { entity, updatedAt } = reading;
  const found = asWritten(file, entity) ?? ifItSays(file, path, entity);
  if (!found) return null;
  const { offset, body } = found;
  return { entity, updatedAt: updatedAt ?? entity.closed_at ?? entity.created_at, path, offset, body };
}

/** Returns the paths that still have to be reconciled. */
function fillKind(
  changeset: Changeset,
  kind: Kind,
  paths: string[],
  index: typeof indexEntities,
  keepsBases = false,
): string[] {
  const { sql, sources, files, bases, view } = changeset;
  const borrowed = new Map((JSON.parse(sql.column<string>(BORROWED, kind)[0]!) as Pair[]).map((row) => [row.id, row]));
  const jsonl = paths.length ? sources.jsonl(kind) : new JsonlFile(null);
  const [settled, repeated] = [new Map<string, Candidate>(), new Set<string>()];
  const pairOf = pairing(jsonl, kind, paths, borrowed, repeated);
  for (const lines of inBatches(jsonl.lines)) {
    const batch = lines.map(pairOf).filter((pair) => pair !== null);
    const entries: Entry[] = [];
    glanceAt(
      sources.dir,
      batch.map(({ path }) => path),
    ).forEach((file, i) => {
      if (!file) return;
      const pair = batch[i]!;
      const { id, path, line, place, reading } = pair;
      const known = borrowed.get(id);
      pair.file = sha1(file);
      pair.reading = undefined;
      if (known?.line !== line || known.file !== pair.file || known.path !== path) {
        const entry = entryFor(pair, reading === undefined ? parse(jsonl.bytesOf(place), kind) : reading, file);
        if (!entry) return;
        entries.push(entry);
      }
      settled.set(id, pair);
    });
    index(sql, entries);
  }
  for (const id of repeated) settled.delete(id);
  // Another file may claim the same id.
  const unsettled = () => {
    const used = new Set([...settled.values()].map(({ path }) => path));
    return used.size === paths.length ? [] : paths.filter((path) => !used.has(path));
  };
  for (const path of unsettled())
    settled.delete(guessIdOf(path, decode(orNull(() => sources.read(path)) ?? Buffer.alloc(0))) ?? '');

  for (const id of view.ids(kind)) if (!settled.has(id)) unindexEntity(sql, { kind, id });
  for (const table of ['files', 'lines']) sql.run(`DELETE FROM ${table} WHERE kind = ?`, kind);
  // In order, each row goes at the end of its table and of the index.
  const pairs = [...settled.keys()].sort().map((id) => settled.get(id)!);
  files.add(kind, pairs);
  changeset.lines(kind).insert(pairs.map(lineRow));
  for (const batch of inBatches(pairs)) {
    for (const { id, place } of batch) bases.set({ kind, id }, keepsBases ? jsonl.textOf(place) : null);
    if (keepsBases) bases.spill();
  }
  return [...unsettled(), ...(settled.size === jsonl.lines.length && paths.length ? [] : [jsonlPath(kind)])];
}

/**
 * Fills an empty cache, or corrects one borrowed from another checkout. Without `repo` it only empties it.
 * Returns the paths that still have to be reconciled. Only if it `persists` does it keep bases.
 */
export function fill(changeset: Changeset, repo: Repository | null, paths: string[], persists: boolean): string[] {
  const { sql } = changeset;
  const markdown = groupBy(
    paths.filter((path) => !path.endsWith('.jsonl')),
    kindOfPath,
  );
  const index = sql.get('SELECT 1 FROM entities') ? indexEntities : addEntities;
  const left = new Set<string>();
  for (const kind of KINDS) {
    const own = markdown.get(kind) ?? [];
    const needsBases = () => persists && repo!.ignores(RULES[kind].folder);
    const isQuick = repo && own.length > 0 && paths.length > FEW;
    const rest = isQuick
      ? fillKind(changeset, kind, own, index, needsBases())
      : [...fillKind(changeset, kind, [], index), ...own];
    for (const path of rest) left.add(path);
  }
  sql.exec('DELETE FROM pending; DELETE FROM problems');
  return paths.filter((path) => left.has(path));
}
