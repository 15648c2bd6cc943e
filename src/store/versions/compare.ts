import { decodeOrRefuse } from '../../formats/encoding.js';
import { withUnstatedFrom, type Reading } from '../../formats/fields.js';
import { JsonlFile, type Line } from '../../formats/jsonl-file.js';
import { isOlder, readLine, type LineReading } from '../../formats/jsonl.js';
import { readMarkdown } from '../../formats/markdown.js';
import { editedFields, travelsAlone } from '../../formats/seal.js';
import { foldLines } from '../../merge/repeated-lines.js';
import { groupBy } from '../../model/collections.js';
import { entityKey, type Entity } from '../../model/entity.js';
import { unlessRefused } from '../../model/errors.js';
import { derivedId } from '../../model/ids.js';
import type { Json } from '../../model/json.js';
import { kindOfPath } from '../../model/kinds.js';
import { LIMITS } from '../../model/limits.js';
import type { Loaded, Version } from './contents.js';

// What changed between two versions of some files, entity by entity.

/** One file on both sides of a comparison. Null where it is not there. */
export interface FilePair {
  path: string;
  before: Version | null;
  after: Version | null;
}

/** An entity, and the file that it was read from. */
export interface Found {
  entity: Entity;
  version: Version;
}

/** One side is null for an entity that was added or removed. */
export interface EntityChange {
  before: Found | null;
  after: Found | null;
}

/** A file whose later version cannot be read, wholly or in part. It is passed over. */
export interface Unreadable {
  unreadable: string;
}

export type VersionReading = Reading & { version: Version };

type LineVersion = LineReading & { version: Version };

export type HasFile = (line: { entity: Entity; filePath: Json | undefined }) => boolean;

export function readMarkdownVersion(version: Version, bytes: Buffer): VersionReading | null {
  const { path } = version;
  const kind = kindOfPath(path);
  const read = () => readMarkdown(decodeOrRefuse(bytes), kind, path, () => derivedId(kind, path.normalize('NFC')));
  const reading = bytes.length > LIMITS.markdownBytes ? null : unlessRefused(read);
  return reading && { ...reading, version };
}

/** The lines of one version of a JSONL file, by id. */
export class LinesById {
  readonly byId: Map<string | null, Line[]>;

  constructor(
    private readonly version: Version | null,
    readonly file: JsonlFile,
  ) {
    this.byId = groupBy(file.lines, file.idOf);
  }

  /** Null if it has no line, or none that can be read. */
  read(id: string): LineVersion | null {
    const { version, file } = this;
    const read = (line: Line) => unlessRefused(() => readLine(file.textOf(line), kindOfPath(version!.path))) ?? [];
    const readings = this.byId.get(id)?.flatMap(read) ?? [];
    if (!readings.length) return null;
    const line = readings.length > 1 ? foldLines(readings, null) : readings[0]!;
    // sudocode 0.2 drops keys, so only a sealed line says that one is gone.
    return { ...line, whole: line.seal !== null, version: version! };
  }

  /** Whether the other version has just the same lines for an entity. */
  isSameIn(other: LinesById, id: string): boolean {
    const ours = this.byId.get(id) ?? [];
    const theirs = other.byId.get(id) ?? [];
    const isSame = (line: Line, i: number) => this.file.bytesOf(line).equals(other.file.bytesOf(theirs[i]!));
    return ours.length === theirs.length && ours.every(isSame);
  }
}

/** Null if a partial clone lacks either side. */
export function linesOnBothSides({ before, after }: FilePair, loaded: Loaded) {
  const linesOf = (version: Version | null) => {
    const file = version && loaded.jsonl(version);
    return file !== undefined && new LinesById(version, file ?? new JsonlFile(null));
  };
  const sides = { before: linesOf(before), after: linesOf(after) };
  return sides.before && sides.after ? { before: sides.before, after: sides.after } : null;
}

export type LinePair = NonNullable<ReturnType<typeof linesOnBothSides>>;

/** What the later version does not state stays as it was. */
export const changeOf = (before: VersionReading | null, after: VersionReading | null): EntityChange => ({
  before: before && { entity: before.entity, version: before.version },
  after: after && { entity: withUnstatedFrom(after, before?.entity), version: after.version },
});

/** The JSONL catches up with tracked markdown in a later commit. That commit did not make the change. */
function onlyFollowsItsFile(old: LineVersion | null, next: LineVersion | null, hasFile: HasFile): boolean {
  const isCopy = (line: LineVersion) => line.seal && !travelsAlone(line) && !editedFields(line, line.seal).length;
  const saysNothing = next ? isCopy(next) || (old && isCopy(old) && isOlder(next, old)) : isCopy(old!);
  const { entity, record } = (next ?? old)!;
  return Boolean(saysNothing) && hasFile({ entity, filePath: record.file_path });
}

export function* changedLines(
  path: string,
  { before, after }: LinePair,
  isWanted: (id: string) => boolean,
  hasFile: HasFile,
): Generator<EntityChange | Unreadable> {
  const isRecord = (line: Line) => after.file.textOf(line).startsWith('{');
  let isBroken = (after.byId.get(null) ?? []).filter(isRecord).length > (before.byId.get(null)?.length ?? 0);
  for (const id of new Set([...after.byId.keys(), ...before.byId.keys()])) {
    if (id === null || !isWanted(id) || before.isSameIn(after, id)) continue;
    const [old, next] = [before, after].map((side) => side.read(id));
    if (!next && after.byId.has(id)) isBroken = true;
    else if ((old ?? next) && !onlyFollowsItsFile(old!, next!, hasFile)) yield changeOf(old!, next!);
  }
  if (isBroken) yield { unreadable: path };
}

/** Pairs markdown files by id, so a file may have moved. Give it those that were removed first, and the added ones last. */
export class MarkdownPairing {
  /** By entity, what has left its file and may yet turn up in another. */
  private readonly left = new Map<string, { version: Version; bytes: Buffer }>();
  private readonly moved: VersionReading[] = [];

  private takeLeft(key: string): VersionReading | null {
    const found = this.left.get(key);
    this.left.delete(key);
    return found ? readMarkdownVersion(found.version, found.bytes) : null;
  }

  *next(
    pair: FilePair,
    loaded: Loaded,
  ): Generator<[before: VersionReading | null, after: VersionReading | null] | Unreadable, void, void> {
    const oldBytes = pair.before && loaded.markdown(pair.before);
    const newBytes = pair.after && loaded.markdown(pair.after);
    if (oldBytes === undefined || newBytes === undefined || (oldBytes && newBytes?.equals(oldBytes))) return;
    const before = oldBytes && readMarkdownVersion(pair.before!, oldBytes);
    const after = newBytes && readMarkdownVersion(pair.after!, newBytes);
    if (newBytes && !after) return yield { unreadable: pair.path };
    if (before && before.entity.id === after?.entity.id) return yield [before, after];
    // A copy, since the bytes are a slice of all that was loaded with them.
    if (before) this.left.set(entityKey(before.entity), { version: before.version, bytes: Buffer.from(oldBytes) });
    if (after && pair.before) this.moved.push(after);
    else if (after) yield [this.takeLeft(entityKey(after.entity)), after];
  }

  /** What is left once every file has been seen. */
  *rest(): Generator<[before: VersionReading | null, after: VersionReading | null], void, void> {
    for (const after of this.moved.splice(0)) yield [this.takeLeft(entityKey(after.entity)), after];
    for (const key of this.left.keys()) yield [this.takeLeft(key), null];
  }
}
