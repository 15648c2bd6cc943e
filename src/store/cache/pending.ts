import type { Ref } from '../../model/entity.js';
import type { Kind } from '../../model/kinds.js';
import type { Sql } from './sqlite.js';

// An entity is pending while every reconcile has to look at it again, even if none of its files has changed.

/** `isExpected` keeps it out of warnings: its file is left out of the checkout, or its line merely lags. */
export function markPending(sql: Sql, { kind, id }: Ref, isExpected: boolean): void {
  sql.run('REPLACE INTO pending VALUES (?, ?, ?)', kind, id, Number(isExpected));
}

export function clearPending(sql: Sql, { kind, id }: Ref): void {
  sql.run('DELETE FROM pending WHERE kind = ? AND id = ?', kind, id);
}

export const isPendingAny = (sql: Sql, kind: Kind) => Boolean(sql.get('SELECT 1 FROM pending WHERE kind = ?', kind));
