import fs from 'node:fs';
import { join } from 'node:path';
import { explain } from '../../model/errors.js';
import { isCorrupt, Sql } from '../cache/sqlite.js';
import { lstat } from '../files/disk.js';
import type { Repository } from '../repository.js';

// The database in git's common folder, through which the worktrees of one clone take turns.

/** Older releases write to `claims` and `released` too, so those keep their columns. */
const SCHEMA = `CREATE TABLE IF NOT EXISTS claims (workspace TEXT, id TEXT, agent TEXT, worktree TEXT, claimed_at TEXT,
  checkout TEXT, birth REAL, PRIMARY KEY (workspace, id));
  CREATE TABLE IF NOT EXISTS released (workspace TEXT, id TEXT, key TEXT);
  CREATE TABLE IF NOT EXISTS reserved (workspace TEXT, id TEXT, pid INTEGER, until REAL, PRIMARY KEY (workspace, id))`;

const fileOf = (repo: Repository) => join(repo.commonDir, 'sudocode-claims.db');

function using<T>(repo: Repository, work: (sql: Sql) => T): T {
  const sql = new Sql(fileOf(repo));
  try {
    return work(sql);
  } finally {
    sql.close();
  }
}

/** The rows of one table for this workspace. */
export const rowsOf = <Row>(sql: Sql, { prefix }: Repository, table: 'claims' | 'released' | 'reserved'): Row[] =>
  sql.get('SELECT 1 FROM sqlite_schema WHERE name = ?', table)
    ? sql.all<Row>(`SELECT * FROM ${table} WHERE workspace = ? ORDER BY id`, prefix)
    : [];

/** Null when there is no database that can be read. */
export function readingClaims<T>(repo: Repository, read: (sql: Sql) => T): T | null {
  try {
    return lstat(fileOf(repo)) ? using(repo, read) : null;
  } catch (error) {
    if (isCorrupt(error)) return null;
    throw error;
  }
}

/** A sandbox keeps git's folder read-only, and may do so in a way that only a try shows. */
export function canWriteToGit({ commonDir }: Repository): boolean {
  const probe = join(commonDir, `sudocode-probe-${process.pid}`);
  try {
    fs.writeFileSync(probe, '');
    fs.rmSync(probe, { force: true });
    return true;
  } catch (error) {
    if (explain(error).code === 'permission') return false;
    throw error;
  }
}

/** Runs `work` while no other checkout can. Returns false, and runs nothing, where git's folder is read-only. */
export function writingClaims(repo: Repository, work: (sql: Sql) => void): boolean {
  if (!canWriteToGit(repo)) return false;
  const write = () =>
    using(repo, (sql) => {
      sql.exec(`BEGIN IMMEDIATE; ${SCHEMA}`);
      work(sql);
      sql.exec('COMMIT');
    });
  try {
    write();
  } catch (error) {
    if (!isCorrupt(error)) throw error;
    fs.rmSync(fileOf(repo), { force: true });
    write();
  }
  return true;
}
