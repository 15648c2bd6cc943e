import { completed } from '../formats/fields.js';
import type { LineReading } from '../formats/jsonl.js';
import type { MarkdownReading } from '../formats/markdown.js';
import { entityKey, type Entity } from '../model/entity.js';
import { sameJson } from '../model/json.js';
import { KINDS, jsonlPath, type Kind } from '../model/kinds.js';
import type { Draft, Ref } from './draft.js';
import type { FileRow } from './file-index.js';
import { addProblem, type Problem } from './problems.js';

/** The three copies of one entity. */
export interface Sides extends Ref {
  /** What the cache answered until now, and what it last saw both sides agree on. */
  before: Entity | null;
  base: Entity | null;
  pending: boolean;
  markdown: MarkdownReading | null;
  /** The file in use, and the path that the entity had before. */
  file: FileRow | undefined;
  knownPath: string | null;
  /** The markdown is damaged or doubled, and must be left as it is. */
  markdownHeld: boolean;
  lines: LineReading[];
  /** It has no line, but a damaged one may be its own. */
  lineHeld: boolean;
}

/** Brings the indexes up to date with the changed paths, and returns the entities that they touch. */
export function touchedBy(draft: Draft, paths: string[], force: boolean): Ref[] {
  const touched = new Map<string, Ref>();
  const touch = (kind: Kind, id: string) => touched.set(entityKey({ kind, id }), { kind, id });
  for (const kind of KINDS) {
    if (!paths.includes(jsonlPath(kind))) continue;
    for (const id of draft.lines(kind).refresh()) touch(kind, id);
    for (const id of force ? draft.view.ids(kind) : []) touch(kind, id);
  }
  draft.files.refresh(
    paths.filter((path) => !KINDS.map(jsonlPath).includes(path)),
    force,
    touch,
  );
  for (const { kind, id } of draft.view.pending()) touch(kind, id);
  return [...touched.values()];
}

/** Of two files with one id, the one that matches the JSONL stays in use. */
function chooseFile(draft: Draft, files: FileRow[], line: LineReading | undefined, knownPath: string | null) {
  const readable = files.filter((file) => !file.broken);
  if (readable.length < 2) return readable[0];
  const matches = (file: FileRow) => {
    const markdown = completed(draft.files.readingOf(file), line?.entity);
    return Boolean(line) && sameJson(markdown, completed(line!, markdown));
  };
  const rank = (file: FileRow) => Number(matches(file)) * 2 + Number(file.path === knownPath);
  const [chosen, ...others] = readable.toSorted((a, b) => rank(b) - rank(a) || a.path.length - b.path.length);
  for (const { path, id } of others) {
    const message = `It has the same id, ${id}, as ${chosen!.path}, which is the one in use.`;
    addProblem(draft.sql, {
      path,
      line: null,
      code: 'repeated_id',
      id,
      message,
      hint: 'Delete one file, or remove the id and uuid lines from the copy.',
    });
  }
  return chosen;
}

export function observe(draft: Draft, { kind, id }: Ref, problems: Problem[]): Sides {
  const { sql, view } = draft;
  const before = view.entity({ kind, id });
  const pending = sql.get<{ base: string | null }>('SELECT base FROM pending WHERE kind = ? AND id = ?', kind, id);
  const knownPath = before && view.find(id, kind)!.path;
  const lines = draft
    .lines(kind)
    .linesOf(id)
    .map(({ reading }) => reading);
  const files = draft.files.filesOf(kind, id);
  if (problems.length) sql.run("DELETE FROM problems WHERE code = 'repeated_id' AND id = ?", id);
  const file = chooseFile(draft, files, lines[0], knownPath);
  const damaged = (inJsonl: boolean) =>
    problems.some(({ code, path, id: owner }) => {
      const here = inJsonl ? path === jsonlPath(kind) : path.startsWith(`${kind}s/`);
      return here && code === 'unreadable' && (owner ?? id) === id;
    });
  return {
    kind,
    id,
    before,
    base: pending ? (JSON.parse(pending.base ?? 'null') as Entity | null) : before,
    pending: Boolean(pending),
    markdown: file ? draft.files.readingOf(file) : null,
    file,
    knownPath,
    // A damaged file that names no id may be one that has just lost its entity.
    markdownHeld:
      files.length > 1 || (!file && (files.length > 0 || (Boolean(knownPath || pending) && damaged(false)))),
    lines,
    lineHeld: !lines.length && damaged(true),
  };
}
