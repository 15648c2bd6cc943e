import type { Anchor } from '../../anchors/anchor.js';
import { locationAt, search } from '../../anchors/locate-anchor.js';
import { groupBy } from '../../model/collections.js';
import type { Sql } from './sqlite.js';

const UNLOCATED = 'SELECT rowid, target, item FROM feedback WHERE status IS NULL';

/** Finds the present line of each anchor whose feedback or target has been indexed since. It needs the write lock. */
export function locateFeedback(sql: Sql, only?: string): void {
  const [query, ...values] = only ? [`${UNLOCATED} AND target = ?`, only] : [UNLOCATED];
  const rows = sql.all<{ rowid: number; target: string; item: string }>(query, ...values);
  for (const [target, group] of groupBy(rows, (row) => row.target)) {
    const [body = ''] = sql.column<string>(
      'SELECT content FROM entities JOIN documents USING (n) WHERE id = ?',
      target,
    );
    const lines = body.split('\n');
    for (const { rowid, item } of group) {
      const anchor = (JSON.parse(item) as { anchor: Anchor }).anchor;
      const { line, guess } = search(anchor, body);
      const { status } = locationAt(anchor, body, line);
      const text = lines[(line ?? guess ?? 0) - 1]?.trim() ?? null;
      sql.run(
        'UPDATE feedback SET status = ?, line = ?, guess = ?, text = ? WHERE rowid = ?',
        status,
        line,
        guess,
        text,
        rowid,
      );
    }
  }
}
