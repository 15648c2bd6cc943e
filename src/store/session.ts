import fs from 'node:fs';
import { dirname, join } from 'node:path';
import { SudocodeError, orNull } from '../model/errors.js';
import { KINDS, jsonlPath } from '../model/kinds.js';
import { pause } from '../model/pause.js';
import { someOf } from '../model/wording.js';
import {
  adopt,
  borrowCache,
  cacheFile,
  cacheInMemory,
  createCache,
  isDamaged,
  meta,
  openCache,
  saveSnapshot,
  savedSnapshot,
  setMeta,
} from './cache/cache.js';
import { endClaims, reopenedIn } from './local/claims.js';
import { Changeset } from './changeset.js';
import { FileBatch } from './files/file-batch.js';
import { noticesOf } from './reconcile/notices.js';
import { isEntityPath } from '../formats/file-names.js';
import { finishInterrupted } from './files/journal.js';
import { asLongWork } from './long-work.js';
import { Bases } from './local/bases.js';
import { fill } from './reconcile/fill.js';
import type { ReconcileOptions, Step } from './reconcile/plan.js';
import { reconcile } from './reconcile/reconcile.js';
import { planResolution } from './conflicts/plan-resolution.js';
import { Snapshot, type PackedSnapshot } from './files/snapshot.js';
import { ChangedMeanwhile } from './files/on-disk.js';
import { Sources, type Overlay } from './files/sources.js';
import type { Sql } from './cache/sqlite.js';
import { cannotWrite, warnOfProblems, type StoreOptions } from './options.js';
import { Transaction } from './transaction.js';
import type { View } from './cache/view.js';
import { takeWriteLock } from './local/write-lock.js';

export interface SessionOptions extends Partial<ReconcileOptions> {
  /** A preview plans as a write does, and changes nothing. */
  mode: 'read' | 'write' | 'preview';
  /** The cache is known to be beyond use. */
  damaged?: boolean;
  /** What a read has just found. It spares a second scan, unless someone has written since. */
  looked?: { saved: PackedSnapshot; snapshot: Snapshot; changed: string[] } | undefined;
  /** For resolve-conflicts, the only writer while files are unmerged. It runs first, under the lock, and returns what it has not written. */
  resolving?: () => Overlay;
}

type Attempt = SessionOptions & { overlay?: Overlay | undefined };
type Opened = { sql: Sql; bases: Bases; onDisk: boolean };
type Work<T> = (session: { view: View; transaction: Transaction; steps: Step[]; unmerged: boolean }) => T;

const ATTEMPTS = 12;
const GIT_WAIT_MS = 1000;
const [SOME_FILES, MANY_FILES] = [300, 2000];

/** Reconciles under the write lock, then does the work. */
export function runSession<T>(store: StoreOptions, options: SessionOptions, work: Work<T>): T {
  const { dir, cachePath } = store;
  const inMemory = (overlay?: Overlay) =>
    retrying(
      store,
      { ...options, overlay, looked: undefined },
      work,
      (fresh) => (fresh ? createCache(':memory:', dir) : cacheInMemory(cacheFile(dir, cachePath), dir)),
      false,
    );
  if (options.mode === 'preview') {
    const overlay = options.resolving?.();
    // Its transaction is never committed, so the cache itself will do, and need not be copied.
    const open = (fresh: boolean) =>
      (fresh ? null : openCache(cacheFile(dir, cachePath), dir)) ?? createCache(':memory:', dir);
    try {
      return retrying(store, { ...options, overlay }, work, open, false);
    } catch (error) {
      if (cannotWrite(error)) return inMemory(overlay);
      throw error;
    }
  }
  // Halfway through a checkout, git's writes look like hand edits. A lock that stays is a hook's, or stale.
  for (let waited = 0; waited < GIT_WAIT_MS && store.repo?.isBusy(); waited += 25) {
    pause(25);
    options = { ...options, looked: undefined };
  }
  try {
    const lock = takeWriteLock(dir);
    try {
      if (!store.observes && finishInterrupted(dir)) {
        store.warn({ message: 'An earlier command was cut short, and is now finished.', hint: null });
        options = { ...options, looked: undefined };
      }
      options.resolving?.();
      const open = (fresh: boolean) => {
        const file = cacheFile(dir, cachePath);
        if (cachePath) fs.mkdirSync(dirname(file), { recursive: true });
        const { repo } = store;
        const main = repo && repo.gitDir !== repo.commonDir && join(dirname(repo.commonDir), repo.prefix);
        const existing = () => openCache(file, dir) ?? (main ? orNull(() => borrowCache(file, main)) : null);
        return (fresh ? null : existing()) ?? createCache(file, dir);
      };
      return retrying(store, options, work, open, true);
    } finally {
      lock.close();
    }
  } catch (error) {
    if (options.mode === 'read' && cannotWrite(error)) return inMemory();
    throw error;
  }
}

function retrying<T>(
  store: StoreOptions,
  options: Attempt,
  work: Work<T>,
  open: (fresh: boolean) => Sql,
  onDisk: boolean,
): T {
  let fresh = options.damaged ?? false;
  let force = options.force ?? false;
  for (let attempt = 1; attempt <= ATTEMPTS; attempt++) {
    const bases = new Bases(store.dir);
    const sql = open(fresh);
    try {
      // Without the bases, every file has to be seen again.
      const attempted = {
        force: force || (onDisk && !store.observes && !bases.existed),
        looked: attempt === 1 ? options.looked : undefined,
      };
      return attemptOnce(store, { ...options, ...attempted }, work, { sql, bases, onDisk });
    } catch (error) {
      if (!(error instanceof ChangedMeanwhile) && (fresh || !isDamaged(error))) throw error;
      fresh = isDamaged(error);
      // If it keeps happening, the stats have missed a change, so read everything.
      force ||= attempt >= ATTEMPTS / 2;
    } finally {
      sql.close();
      bases.close();
    }
  }
  throw new SudocodeError(
    'busy',
    'The workspace files keep changing while they are being read.',
    'Try again in a moment.',
  );
}

/** The paths that git has left in conflict, and the files as they would be once that is resolved. */
function conflictsIn(
  store: StoreOptions,
  sources: Sources,
  changed: string[],
  wasUnmerged: boolean,
): [string[], Overlay] | null {
  const { dir, repo } = store;
  const marked = KINDS.filter((kind) => changed.includes(jsonlPath(kind)) && sources.jsonl(kind).hasMarkers()).map(
    jsonlPath,
  );
  const ask = repo && (marked.length || wasUnmerged || (changed.length && repo.mayBeMerging()));
  const paths = [...new Set([...(ask ? repo.unmerged().keys() : []), ...marked])];
  return paths.length ? [paths, planResolution(dir, repo).files] : null;
}

function attemptOnce<T>(store: StoreOptions, options: Attempt, work: Work<T>, { sql, bases, onDisk }: Opened): T {
  const { dir, repo, warn, progress, beforeWrite } = store;
  const clock = store.now();
  const now = clock.toISOString();
  sql.exec('BEGIN IMMEDIATE');
  const saved = savedSnapshot(sql, options.looked?.saved);
  const looked = saved === options.looked?.saved ? options.looked : null;
  const snapshot = looked?.snapshot ?? Snapshot.scan(dir, options.force ? null : saved);
  const newChangeset = (sources: Sources) =>
    new Changeset(sql, sources, snapshot, new FileBatch(dir, clock, beforeWrite), bases);
  const changed = [
    ...new Set([...(looked?.changed ?? snapshot.changedSince(saved)), ...(options.force ? snapshot.paths : [])]),
  ];
  const hasLargeJsonl = !saved && (snapshot.signatureOf(jsonlPath('issue'))?.[0] ?? 0) > MANY_FILES * 5000;
  if (changed.length > MANY_FILES || hasLargeJsonl) {
    progress?.('Indexing the workspace; later commands will be quick.');
  }

  let sources = new Sources(dir);
  const wasUnmerged = Boolean(meta(sql, 'unmerged'));
  const conflicts = options.resolving ? null : conflictsIn(store, sources, changed, wasUnmerged);
  if (conflicts) {
    const message = `Git left conflicts in ${someOf(conflicts[0])}.`;
    if (options.mode === 'write')
      throw new SudocodeError('unmerged', message, 'Run `sudocode resolve-conflicts` first.');
    warn({
      message: `${message} This answer is from the merge as it would be resolved.`,
      hint: 'Run `sudocode resolve-conflicts`.',
    });
  }
  const overlay = conflicts?.[1] ?? options.overlay;
  if (overlay) {
    sources = new Sources(dir, overlay);
    changed.push(
      ...[...overlay.keys()].filter(
        (path) => (isEntityPath(path) || path.endsWith('.jsonl')) && !changed.includes(path),
      ),
    );
  }

  const persists = onDisk && !conflicts && !store.observes;
  let changeset = newChangeset(sources);
  const writesAll = options.writesAll ?? (() => options.mode !== 'read');
  const catchUp = () => {
    const paths = saved ? changed : fill(changeset, overlay ? null : repo, changed, persists);
    if (!saved) adopt(sql, dir);
    const force = Boolean(saved) && options.force;
    return reconcile(changeset, repo, paths, { ...options, writesAll, force, now, persists });
  };
  const { seen, steps, reopened } = changed.length > SOME_FILES || hasLargeJsonl ? asLongWork(catchUp) : catchUp();
  // Git ends a merge without touching our files, so the next read must not take the cache's word.
  const waitsForGit = Boolean(options.resolving ?? (steps.some((step) => step.deferred) && repo?.isMidOperation()));
  if (wasUnmerged || waitsForGit) setMeta(sql, 'unmerged', Number(waitsForGit));
  if (persists && (changed.length || seen || !saved)) {
    // Committed apart from the work, so that a command that fails does not undo it.
    changeset.commit();
    endClaims(repo, reopened);
    noticesOf(steps).forEach(warn);
    sql.exec('BEGIN IMMEDIATE');
    changeset = newChangeset(new Sources(dir));
  }

  const transaction = new Transaction(changeset, now);
  const result = work({ view: changeset.view, transaction, steps, unmerged: conflicts !== null });
  warnOfProblems(store, changeset.view);
  if (store.observes && !conflicts) {
    saveSnapshot(sql, ...snapshot.pack());
    sql.exec('COMMIT');
  }
  if (!persists) return result;
  const saves = transaction.flush();
  if (options.mode === 'write') changeset.commit(true);
  else sql.exec('COMMIT');
  endClaims(repo, reopenedIn(saves.map((change) => ({ ...change, byHand: () => true }))));
  return result;
}
