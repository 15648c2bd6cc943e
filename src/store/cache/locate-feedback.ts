import { placeFeedback } from '../../anchors/place-feedback.js';
import { groupBy } from '../../model/collections.js';
import type { Sql } from './sqlite.js';
import { feedbackFrom, type StoredFeedback } from './stored-feedback.js';

const UNLOCATED = 'SELECT rowid, target, item, content FROM feedback WHERE status IS NULL';

/** Finds the present line of each anchor whose feedback or target has been indexed since. It needs the write lock. */
export function locateFeedback(sql: Sql, only?: string): void {
  const [query, ...values] = only ? [`${UNLOCATED} AND target = ?`, only] : [UNLOCATED];
  const rows = sql.all<{ rowid: number; target: string } & StoredFeedback>(query, ...values);
  for (const [target, group] of groupBy(rows, (row) => row.target)) {
    const [body = ''] = sql.column<string>(
      'SELECT content FROM entities JOIN documents USING (n) WHERE id = ?',
      target,
    );
    for (const row of group) {
      const placed = placeFeedback(feedbackFrom(row), body)!;
      sql.run(
        'UPDATE feedback SET status = ?, placed = ? WHERE rowid = ?',
        placed.status,
        JSON.stringify(placed),
        row.rowid,
      );
    }
  }
}
