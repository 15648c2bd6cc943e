import { join } from 'node:path';
import { withUnstatedFrom } from '../../formats/fields.js';
import { idInFileName, isEntityPath } from '../../formats/file-names.js';
import { inBatches, once } from '../../model/collections.js';
import type { Entity } from '../../model/entity.js';
import { detached } from '../../model/json.js';
import { jsonlPath, kindOfPath, KINDS, RULES, type Kind } from '../../model/kinds.js';
import { lstat } from '../files/disk.js';
import { NeedsFetch, passesOverUnfetched } from '../offline.js';
import type { ChangedFile, Range, Repository } from '../repository.js';
import {
  changedLines,
  changeOf,
  LinesById,
  linesOnBothSides,
  MarkdownPairing,
  readMarkdownVersion,
  type EntityChange,
  type FilePair,
  type HasFile,
  type LinePair,
  type Unreadable,
  type VersionReading,
} from './compare.js';
import { isJsonl, withContents, type Loaded, type Version } from './contents.js';

// The one reader of what commits and checkouts have changed. Work in flight, tracing, `history`, `digest` and flow use it.
// It takes no lock, uses no cache and writes to no checkout.

/** The files that differ between two states of the workspace. */
export interface Comparison {
  files: FilePair[];
  /** Both sides of a file that may not differ. */
  pairOf(path: string): FilePair;
  /** The last commit of the later side. */
  tip: string | null;
}

export interface ChangeQuery {
  kind?: Kind | undefined;
  /** One entity, and the files that may hold it. */
  only?: { id: string; paths: string[] } | undefined;
  /**
   * Usually the JSONL is read only where no markdown of its kind changed, since it repeats that.
   * With this it is always read: for lines that changed alone, and for what an entity was before it had a file.
   */
  withLines?: boolean;
}

/** Few enough that their lists of files fit in memory, and enough that git starts seldom. */
const RANGES_AT_ONCE = 200;

const blobAt = (path: string, blob: string | null) => (blob ? { path, blob } : null);
const pathAt = ({ prefix }: Repository, commit: string | null, path: string) =>
  blobAt(path, commit && `${commit}:${prefix}/${path}`);

/** A partial clone may lack even the folders of a commit. */
function unlessUnfetched<T>(ask: () => T): T | null {
  try {
    return ask();
  } catch (error) {
    if (!(error instanceof NeedsFetch) || !passesOverUnfetched()) throw error;
    return null;
  }
}

function changedFilesOf(repo: Repository, ranges: Range[]): ChangedFile[][] {
  const oneByOne = () => (ranges.length > 1 ? ranges.flatMap((range) => changedFilesOf(repo, [range])) : [[]]);
  return unlessUnfetched(() => repo.changedFiles(ranges)) ?? oneByOne();
}

function comparisonsOf(repo: Repository, ranges: Range[]): Comparison[] {
  return changedFilesOf(repo, ranges).map((files, i) => ({
    files: files.map(({ path, before, after }) => ({ path, before: blobAt(path, before), after: blobAt(path, after) })),
    pairOf: (path) => ({
      path,
      before: pathAt(repo, ranges[i]!.base, path),
      after: pathAt(repo, ranges[i]!.tip, path),
    }),
    tip: ranges[i]!.tip,
  }));
}

/** From the commit `base` to the files of a checkout whose last commit is `head`. Both are null before the first commit. */
export function comparisonWithCheckout(repo: Repository, base: string | null, head: string | null): Comparison {
  const dir = join(repo.root, repo.prefix);
  const committed = head && base && base !== head ? changedFilesOf(repo, [{ base, tip: head }])[0]! : [];
  const files = new Map<string, FilePair>();
  for (const { path, before, after } of committed)
    files.set(path, { path, before: blobAt(path, before), after: blobAt(path, after) });
  for (const { path, before } of repo.uncommittedFiles()) {
    const after = lstat(join(dir, path)) ? { path, dir } : null;
    files.set(path, { path, before: files.has(path) ? files.get(path)!.before : blobAt(path, before), after });
  }
  return {
    files: [...files.values()],
    pairOf: (path) => ({ path, before: pathAt(repo, base, path), after: { path, dir } }),
    tip: head,
  };
}

/** What is read of one kind in one comparison. */
interface Part {
  index: number;
  markdown: FilePair[];
  jsonl: FilePair | null;
}

const removedFirst = ({ before, after }: FilePair) => (!after ? 0 : before ? 1 : 2);

function partsOf({ files, pairOf }: Comparison, index: number, { kind: wanted, only, withLines }: ChangeQuery): Part[] {
  return KINDS.filter((kind) => kind === (wanted ?? kind)).flatMap((kind) => {
    const markdown = files
      .filter(({ path }) => isEntityPath(path) && kindOfPath(path) === kind && (!only || only.paths.includes(path)))
      .sort((a, b) => removedFirst(a) - removedFirst(b));
    const changed = files.find(({ path }) => path === jsonlPath(kind)) ?? null;
    if (!markdown.length) return changed ? { index, markdown, jsonl: changed } : [];
    return { index, markdown, jsonl: withLines ? (changed ?? pairOf(jsonlPath(kind))) : null };
  });
}

const versionsOf = (pair: FilePair | null) => [pair?.before ?? [], pair?.after ?? []].flat();

/** A file that only appears or goes may just have become tracked, or ignored. Its line shows whether the entity did. */
function withItsLines(before: VersionReading | null, after: VersionReading | null, lines: LinePair | null) {
  if (!lines || (before?.whole && after)) return changeOf(before, after);
  const { id } = (after ?? before)!.entity;
  const line = lines.before.read(id);
  const old = before ? { ...before, entity: withUnstatedFrom(before, line?.entity) } : line;
  return changeOf(old, after ?? (lines.before.isSameIn(lines.after, id) ? null : lines.after.read(id)));
}

function* changesOfPart(
  { jsonl }: Part,
  markdown: Iterable<[FilePair, Loaded]>,
  lines: LinePair | null,
  { only }: ChangeQuery,
  hasFile: HasFile,
): Generator<EntityChange | Unreadable> {
  const pairing = new MarkdownPairing();
  const told = new Set<string>();
  const isWanted = (id: string) => id === (only?.id ?? id);
  function* tell(found: ReturnType<MarkdownPairing['next']>) {
    for (const each of found) {
      if ('unreadable' in each) {
        yield each;
        continue;
      }
      const [before, after] = each;
      const { id } = (after ?? before)!.entity;
      if (lines) told.add(id);
      if (isWanted(id)) yield withItsLines(before, after, lines);
    }
  }
  for (const [pair, loaded] of markdown) yield* tell(pairing.next(pair, loaded));
  yield* tell(pairing.rest());
  if (lines) yield* changedLines(jsonl!.path, lines, (id) => isWanted(id) && !told.has(id), hasFile);
}

/** Whether a commit has an entity's markdown, as far as the names of its files tell. */
function filesNamedFor(repo: Repository, commit: string | null, jsonl: FilePair | null): HasFile {
  const names = once(() => {
    const paths = commit ? unlessUnfetched(() => repo.filesAt(commit, RULES[kindOfPath(jsonl!.path)].folder)) : [];
    return new Set<unknown>(paths?.flatMap((path) => [path, idInFileName(path)]));
  });
  return ({ entity, filePath }) => names().has(entity.id) || names().has(filePath);
}

function* take<T>(from: Iterator<T>, count: number): Generator<T> {
  for (let i = 0; i < count; i++) yield from.next().value as T;
}

/** Each change with the index of its comparison, in that order. Only a few are in memory at a time. */
export function* changesIn(
  repo: Repository,
  comparisons: Comparison[],
  query: ChangeQuery = {},
): Generator<[index: number, change: EntityChange | Unreadable]> {
  const parts = comparisons.flatMap((each, index) => partsOf(each, index, query));
  const markdown = withContents(
    repo,
    parts.flatMap((part) => part.markdown),
    versionsOf,
  );
  for (const [part, loaded] of withContents(repo, parts, ({ jsonl }) => versionsOf(jsonl))) {
    const lines = part.jsonl && linesOnBothSides(part.jsonl, loaded);
    const hasFile = filesNamedFor(repo, comparisons[part.index]!.tip, part.jsonl);
    for (const change of changesOfPart(part, take(markdown, part.markdown.length), lines, query, hasFile))
      yield [part.index, change];
  }
}

/** The same for ranges of commits. */
export function* changesInRanges(repo: Repository, ranges: Range[], query?: ChangeQuery): ReturnType<typeof changesIn> {
  for (const [n, batch] of inBatches(ranges, RANGES_AT_ONCE).entries())
    for (const [index, change] of changesIn(repo, comparisonsOf(repo, batch), query))
      yield [n * RANGES_AT_ONCE + index, change];
}

/** For each range, what `keep` makes of its changes. What it returns holds on to none of the text that was read. */
export function collectChanges<T>(
  repo: Repository,
  ranges: Range[],
  keep: (change: EntityChange) => T[],
  query?: ChangeQuery,
): T[][] {
  const kept = ranges.map((): T[] => []);
  for (const [index, change] of changesInRanges(repo, ranges, query))
    if (!('unreadable' in change)) for (const each of keep(change)) kept[index]!.push(detached(each));
  return kept;
}

/** Reads again entities that an earlier comparison found. Null for one that is no longer there. */
export function* entitiesAt(repo: Repository, wanted: { id: string; version: Version }[]): Generator<Entity | null> {
  for (const [{ id, version }, loaded] of withContents(repo, wanted, ({ version }) => [version])) {
    const lines = isJsonl(version) && loaded.jsonl(version);
    const bytes = !isJsonl(version) && loaded.markdown(version);
    const reading = lines ? new LinesById(version, lines).read(id) : bytes && readMarkdownVersion(version, bytes);
    yield reading ? reading.entity : null;
  }
}

/** The ids whose lines these ranges took out of a JSONL file. */
export function* idsRemovedFrom(repo: Repository, path: string, ranges: Range[]): Generator<string> {
  const pairs = ranges.map(({ base, tip }) => ({
    path,
    before: pathAt(repo, base, path),
    after: pathAt(repo, tip, path),
  }));
  for (const [pair, loaded] of withContents(repo, pairs, versionsOf)) {
    const lines = linesOnBothSides(pair, loaded);
    for (const id of lines?.before.byId.keys() ?? []) if (id && !lines!.after.byId.has(id)) yield id;
  }
}
