import type { Connection, Statement } from './sqlite-engine.js';

// Node 22's SQLite stores text whole, and reads it only up to its first NUL. Bytes it reads whole.

export const cutsText = (db: Connection) =>
  (db.prepare('SELECT char(0, 1) AS text').get() as { text: string }).text.length < 2;

/** Text becomes bytes, and so that the two stay apart, bytes become text. */
function swapped(column: string): string {
  const name = `"${column.replaceAll('"', '""')}"`;
  return `CASE typeof(${name}) WHEN 'text' THEN CAST(${name} AS BLOB) WHEN 'blob' THEN hex(${name}) ELSE ${name} END AS ${name}`;
}

/** Prepares a query so that each value comes back swapped. A plain outer SELECT keeps the order of the rows. */
export function prepareSwapped(db: Connection, query: string): Statement {
  // One row of nulls, for the names of the columns.
  const nulls = db.prepare(`SELECT empty.* FROM (SELECT 1) LEFT JOIN (SELECT * FROM (${query}) LIMIT 0) empty`).get();
  return db.prepare(`SELECT ${Object.keys(nulls!).map(swapped).join()} FROM (${query})`);
}

export const unswapped = (value: unknown) =>
  Buffer.isBuffer(value) ? value.toString() : typeof value === 'string' ? Buffer.from(value, 'hex') : value;
