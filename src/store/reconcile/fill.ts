import { decode, decodeOrRefuse } from '../../formats/encoding.js';
import { JsonlFile } from '../../formats/jsonl-file.js';
import { idOfLine, readLine } from '../../formats/jsonl.js';
import { bodyOffset, writeMarkdown } from '../../formats/markdown.js';
import { editedFields } from '../../formats/seal.js';
import { groupBy, once } from '../../model/collections.js';
import { orNull } from '../../model/errors.js';
import { sha1 } from '../../model/ids.js';
import { KINDS, RULES, jsonlPath, kindOfPath, type Kind } from '../../model/kinds.js';
import { LIMITS } from '../../model/limits.js';
import { guessIdOf } from '../cache/file-index.js';
import { indexEntity, unindexEntity } from '../cache/index-entity.js';
import type { Changeset } from '../changeset.js';
import type { Repository } from '../repository.js';

// In a new clone or worktree nearly every file agrees with its line, and there is nothing to decide.
// Those go into the cache one at a time, with no YAML read; the rest are left to `plan`.

const FEW = 50;

interface Borrowed {
  id: string;
  path: string;
  file: string;
  line: string;
}

/** What a borrowed cache had in step, with the hashes that its two sides had. */
const BORROWED = `SELECT id, entities.path, files.hash AS file, lines.hash AS line
  FROM entities JOIN files USING (id, kind, path) JOIN lines USING (id, kind)
  WHERE kind = ? AND NOT broken AND id NOT IN (SELECT id FROM pending UNION SELECT id FROM problems WHERE id NOTNULL)`;

/** Returns the paths that still have to be reconciled. */
function fillKind({ sql, sources, files, bases, view }: Changeset, kind: Kind, paths: string[]): string[] {
  const borrowed = new Map(sql.all<Borrowed>(BORROWED, kind).map((row) => [row.id, row]));
  const jsonl = paths.length ? sources.jsonl(kind) : new JsonlFile(null);
  const named = groupBy(paths, (path) => path.slice(path.lastIndexOf('/') + 1).replace(/(_.*)?\.md$/, ''));
  const exists = new Set(paths);
  const read = (path: string) => orNull(() => sources.read(path));
  const settled = new Map<string, { path: string; file: string; line: string; length: number }>();

  function settle(id: string, bytes: Buffer): void {
    const [known, line] = [borrowed.get(id), sha1(bytes)];
    const parse = once(() => bytes.length <= LIMITS.lineBytes && orNull(() => readLine(decodeOrRefuse(bytes), kind)));
    // sudocode 0.2 names a spec's file by its title alone.
    const wished = () => [known?.path, (parse() || null)?.record.file_path].find((each) => exists.has(each as string));
    const path =
      named.get(id)?.[0] ?? (known && exists.has(known.path) ? known.path : (wished() as string | undefined));
    const file = path && read(path);
    if (!file) return;
    const row = { path, file: sha1(file), line, length: bytes.length };
    if (known?.line !== line || known.file !== row.file || known.path !== path) {
      const reading = parse();
      if (!reading || reading.entity.id !== id || (reading.seal && editedFields(reading, reading.seal).length)) return;
      const { entity, updatedAt } = reading;
      const text = writeMarkdown(entity);
      if (sha1(text) !== row.file) return;
      indexEntity(sql, entity, updatedAt ?? entity.closed_at ?? entity.created_at, path, bodyOffset(text));
    }
    settled.set(id, row);
  }

  const seen = new Set<string | null>();
  for (const line of jsonl.lines) {
    const bytes = jsonl.bytesOf(line);
    const id = idOfLine(bytes.toString('utf8', 0, 220));
    if (seen.has(id)) settled.delete(id!);
    else if (id) settle(id, bytes);
    seen.add(id);
  }
  // Another file may claim the same id.
  const used = new Set([...settled.values()].map(({ path }) => path));
  for (const path of paths)
    if (!used.has(path)) settled.delete(guessIdOf(path, decode(read(path) ?? Buffer.alloc(0))) ?? '');

  for (const id of view.ids(kind)) if (!settled.has(id)) unindexEntity(sql, { kind, id });
  for (const table of ['files', 'lines']) sql.run(`DELETE FROM ${table} WHERE kind = ?`, kind);
  for (const [id, { path, file, line, length }] of settled) {
    files.set(path, id, file);
    sql.run('INSERT INTO lines VALUES (?, ?, ?, ?, 1)', kind, id, line, length);
    bases.set({ kind, id }, null);
  }
  const done = new Set([...settled.values()].map(({ path }) => path));
  return [
    ...paths.filter((path) => !done.has(path)),
    ...(settled.size === jsonl.lines.length && paths.length ? [] : [jsonlPath(kind)]),
  ];
}

/** Fills an empty cache, or corrects one borrowed from another checkout. Without `repo` it only empties it. */
export function fill(changeset: Changeset, repo: Repository | null, paths: string[]): string[] {
  const markdown = groupBy(
    paths.filter((path) => !path.endsWith('.jsonl')),
    kindOfPath,
  );
  // Ignored markdown needs a base for each file, which `plan` keeps.
  const applies = (kind: Kind) => repo && paths.length > FEW && markdown.has(kind) && !repo.ignores(RULES[kind].folder);
  const left = new Set(
    KINDS.flatMap((kind) =>
      applies(kind)
        ? fillKind(changeset, kind, markdown.get(kind)!)
        : [...fillKind(changeset, kind, []), ...(markdown.get(kind) ?? [])],
    ),
  );
  changeset.sql.exec('DELETE FROM pending; DELETE FROM problems');
  return paths.filter((path) => left.has(path));
}
