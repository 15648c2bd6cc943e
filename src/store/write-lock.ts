import fs from 'node:fs';
import { inside, localFolder } from './disk.js';
import { Sql, isCorrupt } from './sqlite.js';

/**
 * Takes SQLite's write lock, which dies with its process; `close` gives it back.
 * It is a file of its own, so that deleting or rebuilding the cache cannot let in a second writer.
 */
export function takeWriteLock(dir: string): Sql {
  localFolder(dir);
  const file = inside(dir, 'local/lock');
  for (let healed = false; ; healed = true) {
    const sql = new Sql(file);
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
