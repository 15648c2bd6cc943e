import { decode } from '../../formats/encoding.js';
import { withUnstatedFrom, type Reading } from '../../formats/fields.js';
import { isEntityPath } from '../../formats/file-names.js';
import { idOfLine, readLine } from '../../formats/jsonl.js';
import { readMarkdown } from '../../formats/markdown.js';
import { commitNamed, headOf } from '../../git/commits.js';
import { Log, type ByCommit, type Commit, type FileChange } from '../../git/log.js';
import type { LineChange } from '../../git/patches.js';
import { memoize, sortedSet } from '../../model/collections.js';
import { entityKey, fieldValue, type Entity, type Ref } from '../../model/entity.js';
import { unlessRefused } from '../../model/errors.js';
import { beat } from '../../model/heartbeat.js';
import { sameJson } from '../../model/json.js';
import { KINDS, RULES, jsonlPath, kindOfPath, type Kind } from '../../model/kinds.js';
import { fieldChanges, sharedChanges, type FieldChange } from '../../planning/field-changes.js';
import type { Repository } from '../../store/repository.js';
import { History } from '../../store/versions/history.js';
import { resolveId } from '../lookup/resolve-id.js';
import { repoOf, type Project } from '../project/project.js';

/** The commit's own keys are null for what is not committed yet. */
export interface HistoryEntry extends Record<keyof Commit, string | null> {
  id: string;
  kind: Kind;
  title: string;
  action: 'created' | 'updated' | 'deleted';
  changes: FieldChange[];
}

type Versions = { before?: Reading | undefined; after?: Reading | undefined };
const JSONL = KINDS.map(jsonlPath);
const UNCOMMITTED = { commit: null, author: null, time: null, subject: null };

function readingOf(read: () => Reading): Reading | null {
  beat();
  return unlessRefused(read);
}

function versionsIn(readings: [side: keyof Versions, reading: Reading | null][]): Map<string, Versions> {
  const versions = new Map<string, Versions>();
  for (const [side, reading] of readings) {
    if (reading?.entity.id)
      versions.set(entityKey(reading.entity), { ...versions.get(entityKey(reading.entity)), [side]: reading });
  }
  return versions;
}

function fromLines(changes: LineChange[], id?: string): Map<string, Versions> {
  const read = (path: string, lines: string[], side: keyof Versions) =>
    lines
      .filter((line) => !id || line.includes(id))
      .map((line): [keyof Versions, Reading | null] => [side, readingOf(() => readLine(line, kindOfPath(path)))]);
  return versionsIn(
    changes.flatMap(({ path, removed, added }) => [...read(path, removed, 'before'), ...read(path, added, 'after')]),
  );
}

function fromFiles(changes: FileChange[]): Map<string, Versions> {
  return versionsIn(
    changes
      .filter(({ path }) => isEntityPath(path))
      .flatMap((change) =>
        (['before', 'after'] as const).map((side): [keyof Versions, Reading | null] => {
          const bytes = change[side];
          return [
            side,
            bytes && readingOf(() => readMarkdown(decode(bytes), kindOfPath(change.path), change.path, () => '')),
          ];
        }),
      ),
  );
}

function entryOf(commit: Commit | typeof UNCOMMITTED, before: Entity | null, after: Entity | null): HistoryEntry[] {
  const changes = before && after ? fieldChanges(before, after) : [];
  const entity = after ?? before;
  if (!entity || (before && after && !changes.length)) return [];
  const action = !before ? 'created' : after ? 'updated' : 'deleted';
  return [{ ...commit, id: entity.id, kind: entity.kind, title: entity.title, action, changes }];
}

/** What a merge changed against every parent: the rest is told where it was made. */
function madeInMerge(commit: Commit, againstParents: Map<string, Versions>[]): HistoryEntry[] {
  return [...(againstParents[0]?.keys() ?? [])].flatMap((key) => {
    const [first, ...others] = againstParents.map((versions) => {
      const { before, after } = versions.get(key) ?? {};
      return entryOf(commit, before?.entity ?? null, after ? withUnstatedFrom(after, before?.entity) : null)[0];
    });
    if (!first || others.some((other) => other?.action !== first.action)) return [];
    const changes = sharedChanges([first, ...others].map((entry) => entry!.changes));
    return first.action === 'updated' && !changes.length ? [] : { ...first, changes };
  });
}

/** Markdown and JSONL each tell of a change, perhaps in different commits; it is reported where it first appears. */
function entriesOf(
  commits: (Commit & { parents: number })[],
  fileChanges: ByCommit<FileChange> | undefined,
  lineChanges: ByCommit<LineChange> | undefined,
  id?: string,
): HistoryEntry[] {
  const known = new Map<string, Entity | null>();
  return commits.flatMap(({ parents, ...commit }) => {
    const told = [
      (fileChanges?.get(commit.commit) ?? []).map(fromFiles),
      (lineChanges?.get(commit.commit) ?? []).map((changes) => fromLines(changes, id)),
    ];
    if (parents > 1) {
      const entries = told.flatMap((versions) => (versions.length < parents ? [] : madeInMerge(commit, versions)));
      return sortedSet(entries, entityKey);
    }
    const [files, lines] = told.map(([versions]) => versions ?? new Map<string, Versions>()) as [
      Map<string, Versions>,
      Map<string, Versions>,
    ];
    return [...new Set([...files.keys(), ...lines.keys()])].flatMap((key) => {
      const [file, line, last] = [files.get(key), lines.get(key), known.get(key)];
      // A file that only appears or goes may just have become tracked, or been renamed.
      const { before, after } = (file?.before && file.after ? file : line) ?? file!;
      const old = before ? withUnstatedFrom(before, last) : (last ?? null);
      const next = after ? withUnstatedFrom(after, old) : null;
      known.set(key, next);
      if (!next && last === null) return [];
      const isNews = ({ field }: FieldChange) =>
        file || !last || !sameJson(fieldValue(last, field), fieldValue(next!, field));
      return entryOf(commit, old, next)
        .map((entry) => ({ ...entry, changes: entry.changes.filter(isNews) }))
        .filter(({ action, changes }) => action !== 'updated' || changes.length);
    });
  });
}

function uncommitted(project: Project, repo: Repository, refs: Ref[] | null): Promise<HistoryEntry[]> {
  return project.store.read((view) => {
    const all = refs ?? view.list();
    const atHead = memoize((kind: Kind) => {
      const paths = view
        .findAll(all.map(({ id }) => id))
        .flatMap(({ id, path, kind: own }) => (path && own === kind ? [[path, id] as const] : []));
      return new History(repo, kind, new Map(paths));
    });
    return all.flatMap((ref) => entryOf(UNCOMMITTED, atHead(ref.kind).entityAt('HEAD', ref.id), view.entity(ref)));
  });
}

function logOf(project: Project): { repo: Repository; log: Log | null } {
  const repo = repoOf(project);
  return { repo, log: headOf(repo.root) ? new Log(repo) : null };
}

/** Null where all of history is meant. */
async function commitAt(project: Project, since: string | undefined): Promise<string | null> {
  return since === undefined ? null : commitNamed(project.root, (await import('./digest.js')).stateAt(project, since));
}

/** Every change to one entity, oldest first. The id of a deleted one works when it is typed whole. */
export async function history(project: Project, typed: string, since?: string): Promise<HistoryEntry[]> {
  const { repo, log } = logOf(project);
  const after = await commitAt(project, since);
  const found = await project.store.read((view) => unlessRefused(() => resolveId(view, typed)));
  const id = found?.id ?? typed;
  const [lines, files] = await Promise.all([
    log?.lines(JSONL, { id }),
    found?.path ? log?.files([found.path]) : undefined,
  ]);
  const commits = ((await log?.commits([''], undefined, after)) ?? []).filter(
    ({ commit }) => lines!.has(commit) || files?.has(commit),
  );
  const committed = entriesOf(commits, files, lines, id).filter((entry) => entry.id === id);
  const ref = found ?? committed[0] ?? (await project.store.read((view) => resolveId(view, typed)));
  return [...committed, ...(await uncommitted(project, repo, [ref]))];
}

/** What the last commits that touched the workspace changed, oldest first. */
export async function recentHistory(project: Project, most: number, since?: string): Promise<HistoryEntry[]> {
  const { repo, log } = logOf(project);
  await project.store.read(() => {});
  const folders = KINDS.map((kind) => RULES[kind].folder);
  const commits = (await log?.commits([...JSONL, ...folders], most, await commitAt(project, since))) ?? [];
  if (!log || !commits.length) return uncommitted(project, repo, null);
  const hashes = commits.map(({ commit }) => commit);
  const [files, lines, open] = await Promise.all([
    log.files(folders, hashes),
    log.lines(JSONL, { commits: hashes }),
    log.uncommittedLines(JSONL),
  ]);
  const refs = open.flatMap(({ path, removed, added }) =>
    [...new Set([...removed, ...added].flatMap((line) => idOfLine(line) ?? []))].map((id) => ({
      kind: kindOfPath(path),
      id,
    })),
  );
  return [
    ...entriesOf(commits, files, lines),
    ...(await uncommitted(project, repo, repo.ignores(jsonlPath('issue')) ? null : refs)),
  ];
}
