import { join } from 'node:path';
import { orNull } from '../model/errors.js';
import { cacheFile, isDamaged, meta, openCache, savedSnapshot, setMeta } from './cache/cache.js';
import { checkFormat } from './files/config.js';
import { isWorkspace, noWorkspace } from './files/layout.js';
import { takeWriteLock } from './local/write-lock.js';
import { cannotWrite, warnOfProblems, type StoreOptions } from './options.js';
import type { SessionOptions } from './session.js';
import { Snapshot } from './files/snapshot.js';
import type { Sql } from './cache/sqlite.js';
import type { Transaction } from './transaction.js';
import { View } from './cache/view.js';

class NeedsTheLock extends Error {}

function needsTheLock(): never {
  throw new NeedsTheLock();
}

/** Spares the next reads their listing of the folders. It waits for nobody, and may as well fail. */
function rememberFolders(sql: Sql, dir: string, { folders }: Snapshot): void {
  const lock = takeWriteLock(dir, 0);
  try {
    sql.exec('PRAGMA busy_timeout = 0');
    setMeta(sql, 'folders', folders);
    sql.exec('COMMIT');
  } finally {
    lock.close();
  }
}

/** The way in to a workspace's data. Every call first catches up with the files, and holds no lock afterwards. */
export class Store {
  constructor(readonly options: StoreOptions) {}

  private check(): void {
    const { dir, warn } = this.options;
    if (!isWorkspace(dir)) throw noWorkspace(join(dir, '..'));
    const problem = checkFormat(dir);
    if (problem) warn({ message: problem.message, hint: problem.hint });
  }

  /** `query` may run more than once, so it must have no effects. */
  read<T>(query: (view: View) => T, isEnough: (view: View) => boolean = () => true): Promise<T> {
    return this.answer(query, isEnough, true);
  }

  /** A read that takes the cache's word, for a caller that keeps it current by watching the files. */
  recall<T>(query: (view: View) => T): Promise<T> {
    return this.answer(query, () => true, false);
  }

  private async answer<T>(query: (view: View) => T, isEnough: (view: View) => boolean, looks: boolean): Promise<T> {
    this.check();
    const { dir, cachePath, keptOpen } = this.options;
    let sql: Sql | null = null;
    let damaged = false;
    let looked: SessionOptions['looked'];
    try {
      const file = cacheFile(dir, cachePath);
      sql = keptOpen ? keptOpen.take(file, dir) : openCache(file, dir);
      sql?.exec('BEGIN');
      const view = sql && !meta(sql, 'unmerged') ? new View(sql, needsTheLock) : null;
      if (view && !looks) return query(view);
      const saved = view && savedSnapshot(view.sql);
      if (view && saved && isEnough(view)) {
        const wasBusy = this.options.repo?.isBusy();
        const snapshot = Snapshot.scan(dir, saved);
        const changed = snapshot.changedSince(saved);
        if (!changed.length) {
          const answer = query(view);
          warnOfProblems(this.options, view);
          if (snapshot.knowsMoreThan(saved)) orNull(() => rememberFolders(view.sql, dir, snapshot));
          else if (keptOpen?.keep(view.sql)) sql = null;
          return answer;
        }
        if (!wasBusy) looked = { saved, snapshot, changed };
      }
    } catch (error) {
      damaged = isDamaged(error);
      if (!damaged && !(error instanceof NeedsTheLock) && !cannotWrite(error)) throw error;
    } finally {
      sql?.close();
    }
    return this.session({ mode: 'read', damaged, looked }, ({ view }) => query(view));
  }

  /** `change` may run more than once, so all its effects must go through the transaction. */
  write<T>(change: (transaction: Transaction) => T): Promise<T> {
    return this.writeThen(change, (result) => result);
  }

  /** `present` sees the changes as they will be on disk, paths included. */
  writeThen<T, R>(change: (transaction: Transaction) => T, present: (result: T, view: View) => R): Promise<R> {
    return this.session({ mode: 'write' }, ({ transaction, view }) => {
      const result = change(transaction);
      transaction.flush();
      return present(result, view);
    });
  }

  async session<T>(
    options: SessionOptions,
    work: Parameters<typeof import('./session.js').runSession<T>>[2],
  ): Promise<T> {
    if (options.mode !== 'read') this.check();
    // The parsers and the merge load only when there is something to do.
    const { runSession } = await import('./session.js');
    return runSession(this.options, options, work);
  }
}
