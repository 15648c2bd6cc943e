import fs from 'node:fs';
import { basename, dirname, join, relative, resolve } from 'node:path';
import type { Entity } from '../../model/entity.js';
import { unlessFailing } from '../../model/errors.js';
import { Sql, isCorrupt } from '../cache/sqlite.js';
import { lstat } from '../files/disk.js';
import type { Repository } from '../repository.js';

/** An issue being worked on in one checkout, recorded where all worktrees of the repository see it. */
export interface Claim {
  id: string;
  agent: string | null;
  /** The top folder of the checkout that holds it. */
  worktree: string;
  claimed_at: string;
  /** Whether that is the checkout that asks. */
  here: boolean;
}

interface Row extends Omit<Claim, 'here'> {
  /** The checkout's git folder, relative to the common one, and when git made it. */
  checkout: string;
  birth: number;
}

const SCHEMA = `CREATE TABLE IF NOT EXISTS claims (workspace TEXT, id TEXT, agent TEXT, worktree TEXT, claimed_at TEXT,
  checkout TEXT, birth REAL, PRIMARY KEY (workspace, id));
  CREATE TABLE IF NOT EXISTS released (workspace TEXT, id TEXT, key TEXT)`;

const claimsFile = (repo: Repository) => join(repo.commonDir, 'sudocode-claims.db');
const birthOf = (gitDir: string) => Math.floor((lstat(join(gitDir, 'commondir'))?.mtimeMs ?? 0) / 10);

/** Where the claim's checkout is now, or null when it is gone. A new worktree of the same name is another one. */
function worktreeOf(repo: Repository, { checkout, birth, worktree }: Row): string | null {
  if (!checkout)
    return repo.commonDir.endsWith('.git') && !fs.existsSync(worktree) ? dirname(repo.commonDir) : worktree;
  const gitDir = join(repo.commonDir, checkout);
  if (birthOf(gitDir) !== birth || !lstat(join(gitDir, 'gitdir'))) return null;
  const marker = resolve(gitDir, fs.readFileSync(join(gitDir, 'gitdir'), 'utf8').trim());
  // One of our own worktrees moves with the repository.
  const moved = join(dirname(repo.commonDir), repo.prefix, 'worktrees', basename(dirname(marker)), '.git');
  const isOurs = dirname(dirname(marker)).endsWith(join(repo.prefix, 'worktrees'));
  return fs.existsSync(marker) ? dirname(marker) : isOurs && fs.existsSync(moved) ? dirname(moved) : null;
}

function liveIn(sql: Sql, repo: Repository): Map<string, Claim> {
  const claims = new Map<string, Claim>();
  if (!sql.get("SELECT 1 FROM sqlite_schema WHERE name = 'claims'")) return claims;
  for (const row of sql.all<Row>('SELECT * FROM claims WHERE workspace = ? ORDER BY id', repo.prefix)) {
    const here = row.checkout === relative(repo.commonDir, repo.gitDir);
    const worktree = here ? repo.root : worktreeOf(repo, row);
    if (worktree) claims.set(row.id, { id: row.id, agent: row.agent, worktree, claimed_at: row.claimed_at, here });
  }
  return claims;
}

function using<T>(repo: Repository, work: (sql: Sql) => T): T {
  const sql = new Sql(claimsFile(repo));
  try {
    return work(sql);
  } finally {
    sql.close();
  }
}

/** The claims whose worktrees still exist. */
export function liveClaims(repo: Repository | null): Map<string, Claim> {
  try {
    return repo && lstat(claimsFile(repo)) ? using(repo, (sql) => liveIn(sql, repo)) : new Map<string, Claim>();
  } catch (error) {
    if (isCorrupt(error)) return new Map();
    throw error;
  }
}

function writing<T>(repo: Repository, work: (sql: Sql) => T): T {
  const write = () =>
    using(repo, (sql) => {
      sql.exec(`BEGIN IMMEDIATE; ${SCHEMA}`);
      const result = work(sql);
      sql.exec('COMMIT');
      return result;
    });
  try {
    return write();
  } catch (error) {
    if (!isCorrupt(error)) throw error;
    fs.rmSync(claimsFile(repo), { force: true });
    return write();
  }
}

/** Claims for this checkout the issue that `choose` returns. No other checkout can claim while it runs. */
export function takeClaim(
  repo: Repository | null,
  agent: string | null,
  now: string,
  choose: (claims: Map<string, Claim>) => string,
): string {
  if (!repo) return choose(new Map());
  return writing(repo, (sql) => {
    const id = choose(liveIn(sql, repo));
    const checkout = relative(repo.commonDir, repo.gitDir);
    sql.run('DELETE FROM released WHERE workspace = ? AND id = ?', repo.prefix, id);
    sql.run(
      'REPLACE INTO claims VALUES (?, ?, ?, ?, ?, ?, ?)',
      repo.prefix,
      id,
      agent,
      repo.root,
      now,
      checkout,
      birthOf(repo.gitDir),
    );
    return id;
  });
}

export function endClaims(repo: Repository | null, ids: string[]): void {
  if (!repo || !ids.length || !lstat(claimsFile(repo))) return;
  writing(repo, (sql) =>
    ids.forEach((id) => sql.run('DELETE FROM claims WHERE workspace = ? AND id = ?', repo.prefix, id)),
  );
}

/** Has this clone pass over statuses in flight that their owners have abandoned, until the issue is claimed again. */
export function releaseStatuses(repo: Repository, statuses: { id: string; key: string }[]): void {
  writing(repo, (sql) =>
    sql.insertAll(
      'INSERT INTO released',
      statuses.map(({ id, key }) => [repo.prefix, id, key]),
    ),
  );
}

export function releasedStatuses(repo: Repository): Set<string> {
  const read = () =>
    using(repo, (sql) => sql.column<string>('SELECT key FROM released WHERE workspace = ?', repo.prefix));
  return new Set(lstat(claimsFile(repo)) ? unlessFailing(read) : []);
}

/**
 * The issues that these changes set back to open, which ends their claims.
 * A stash or a checkout can also turn in_progress back to open. That is not `byHand`, and ends none.
 */
export function reopenedIn(
  changes: { before: Entity | null; after: Entity | null; byHand?: () => boolean }[],
): string[] {
  return changes.flatMap(({ before, after, byHand = () => true }) =>
    after?.status === 'open' && before && before.status !== 'open' && (before.status === 'closed' || byHand())
      ? after.id
      : [],
  );
}
