import type { Repository } from '../repository.js';
import { rowsOf, writingClaims } from './claims-db.js';
import { isAlive } from './is-alive.js';

// A command that is asking the remote for an issue holds no lock meanwhile. It leaves a note that it is at it,
// so that another command of this clone does not take the new shared claim for one that was left behind.

/** Longer than all the time limits of one claim. */
const LASTS_MS = 10 * 60 * 1000;

/** False when another command, which is still alive, has reserved it. */
export function reserve(repo: Repository, id: string): boolean {
  let isFree = true;
  writingClaims(repo, (sql) => {
    const held = rowsOf<{ id: string; pid: number; until: number }>(sql, repo, 'reserved').find((row) => row.id === id);
    isFree = !held || held.until < Date.now() || !isAlive(held.pid);
    if (isFree)
      sql.run('REPLACE INTO reserved VALUES (?, ?, ?, ?)', repo.prefix, id, process.pid, Date.now() + LASTS_MS);
  });
  return isFree;
}

export const unreserve = (repo: Repository, id: string) =>
  writingClaims(repo, (sql) => sql.run('DELETE FROM reserved WHERE workspace = ? AND id = ?', repo.prefix, id));
