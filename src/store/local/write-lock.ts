import fs from 'node:fs';
import { inside, localFolder } from '../files/disk.js';
import { Sql, isCorrupt } from '../cache/sqlite.js';

/** It is a file of its own, so that deleting or rebuilding the cache cannot let in a second writer. */
export const takeWriteLock = (dir: string, waitMs?: number) => takeLock(dir, 'local/lock', waitMs);

/** Takes SQLite's write lock on a file, which dies with its process; `close` gives it back. */
export function takeLock(dir: string, path: string, waitMs?: number): Sql {
  localFolder(dir);
  const file = inside(dir, path);
  for (let healed = false; ; healed = true) {
    const sql = new Sql(file, waitMs);
    try {
      fs.accessSync(file, fs.constants.W_OK);
      sql.exec('PRAGMA journal_mode = MEMORY; BEGIN IMMEDIATE');
      return sql;
    } catch (error) {
      sql.close();
      if (healed || !isCorrupt(error)) throw error;
      fs.truncateSync(file);
    }
  }
}
