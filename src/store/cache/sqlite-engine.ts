// As much of better-sqlite3's shape as sqlite.ts uses.

export interface Statement {
  run(...values: unknown[]): { changes: number };
  all(...values: unknown[]): unknown[];
  get(...values: unknown[]): unknown;
  iterate(...values: unknown[]): Iterable<unknown>;
  pluck(): Pick<Statement, 'all'>;
}

export interface Connection {
  prepare(text: string): Statement;
  exec(text: string): unknown;
  close(): unknown;
}
