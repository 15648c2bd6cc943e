import type { Connection, Statement } from './sqlite-engine.js';
import { cutsText, prepareSwapped, unswapped } from './whole-text.js';

// `node:sqlite` in the shape of better-sqlite3.

/** By SQLite's number, the codes that callers tell apart. */
const CODES: Record<number, string> = {
  1: 'ERROR',
  3: 'PERM',
  5: 'BUSY',
  8: 'READONLY',
  10: 'IOERR',
  11: 'CORRUPT',
  13: 'FULL',
  14: 'CANTOPEN',
  26: 'NOTADB',
  1032: 'READONLY_DBMOVED',
  5898: 'IOERR_DELETE_NOENT',
};

function coded<T>(work: () => T): T {
  try {
    return work();
  } catch (error) {
    const { errcode } = error as { errcode?: number };
    if (errcode) Object.assign(error as Error, { code: `SQLITE_${CODES[errcode] ?? CODES[errcode & 255] ?? errcode}` });
    throw error;
  }
}

const asBuffer = (value: unknown) =>
  value instanceof Uint8Array ? Buffer.from(value.buffer, value.byteOffset, value.length) : value;
const bound = (values: unknown[]) => values.map((value) => value ?? null);

function adapted(inner: Statement, read = (value: unknown) => value): Statement {
  const plain = (row: unknown) =>
    row && Object.fromEntries(Object.entries(row).map(([key, value]) => [key, read(asBuffer(value))]));
  const all = (...values: unknown[]) => coded(() => inner.all(...bound(values))).map(plain);
  return {
    all,
    run: (...values) => coded(() => inner.run(...bound(values))),
    get: (...values) => plain(coded(() => inner.get(...bound(values)))),
    *iterate(...values) {
      const rows = inner.iterate(...bound(values))[Symbol.iterator]();
      for (let next; !(next = coded(() => rows.next())).done;) yield plain(next.value);
    },
    pluck: () => ({ all: (...values) => all(...values).map((row): unknown => Object.values(row as object)[0]) }),
  };
}

/** Null before Node 22.13. */
export function nodeSqlite(): ((source: string | Buffer, waitMs: number) => Connection) | null {
  // Loading it warns that it is experimental, which is nothing that a user can act on.
  const { emitWarning } = process;
  process.emitWarning = () => {};
  const sqlite = process.getBuiltinModule('node:sqlite') as
    { DatabaseSync: new (file: string) => Connection } | undefined;
  process.emitWarning = emitWarning;
  if (!sqlite) return null;
  const probe = new sqlite.DatabaseSync(':memory:');
  const swaps = cutsText(probe);
  probe.close();
  return (source, waitMs) => {
    // It cannot open bytes. An empty database is taken for an unusable cache, and filled.
    const db = coded(() => new sqlite.DatabaseSync(typeof source === 'string' ? source : ':memory:'));
    db.exec(`PRAGMA busy_timeout = ${waitMs}`);
    return {
      prepare: (text) =>
        coded(() =>
          swaps && /^\s*(SELECT|WITH)\b/.test(text)
            ? adapted(prepareSwapped(db, text), unswapped)
            : adapted(db.prepare(text)),
        ),
      exec: (text) => coded(() => db.exec(text)),
      close: () => db.close(),
    };
  };
}
