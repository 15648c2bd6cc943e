import { lstat } from '../files/disk.js';
import { signature } from '../files/snapshot.js';
import { openCache } from './cache.js';
import type { Sql } from './sqlite.js';

/** A server's connection to the cache between two reads, with its statements prepared. It holds no lock. */
export class KeptOpen {
  private kept: { stamp: string; sql: Sql } | null = null;
  private stamp = '';

  /** `openCache`, but the connection that was kept while the file is the same, untouched. */
  take(file: string, dir: string): Sql | null {
    const [{ kept }, stats] = [this, lstat(file)];
    this.kept = null;
    this.stamp = String([file, dir, lstat(dir)?.ino, stats && signature(stats)]);
    if (kept?.stamp === this.stamp) return kept.sql;
    kept?.sql.close();
    return openCache(file, dir);
  }

  /** Ends its read. Returns whether it was kept. */
  keep(sql: Sql): boolean {
    // There nobody can delete a file that is open, or the worktree that it is in.
    if (process.platform === 'win32') return false;
    sql.exec('COMMIT');
    this.kept = { stamp: this.stamp, sql };
    return true;
  }
}
