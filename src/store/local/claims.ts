import fs from 'node:fs';
import { basename, dirname, join, relative, resolve } from 'node:path';
import { unlessFailing } from '../../model/errors.js';
import { LIMITS } from '../../model/limits.js';
import type { Claim } from '../../model/standing.js';
import type { Sql } from '../cache/sqlite.js';
import { inside, localFolder, lstat, readInside } from '../files/disk.js';
import type { Repository } from '../repository.js';
import { readingClaims, rowsOf, writingClaims } from './claims-db.js';

// This clone's claims, and which claims it has ended. A claim is known by its issue and by when it began.

interface Row extends Omit<Claim, 'here'> {
  /** The checkout's git folder, relative to the common one, and when git made it. */
  checkout: string;
  birth: number;
}

/** Its holder gave it back, or someone here freed it. That also passes over the status that it left elsewhere. */
export type HowEnded = 'given back' | 'abandoned';

export interface Ended {
  id: string;
  since: string;
  how: HowEnded;
}

export interface LocalClaims {
  /** Those in force, by issue. */
  claims: Map<string, Claim>;
  howEnded(id: string, since: string): HowEnded | undefined;
  /** It was made in a worktree that has been removed since. */
  isOrphaned(id: string, since: string): boolean;
  hasEndedAny(id: string): boolean;
  hasClaimed(id: string): boolean;
  /** Release 1.2 noted the key of a status that it freed. */
  wasReleasedAs(key: string): boolean;
}

/** Where a checkout notes its endings while git's folder is read-only. */
const ENDED_FILE = 'local/ended-claims';

const keyOf = ({ id, since, how }: Ended) => `${how}\t${id}\t${since}`;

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

const endedIn = (root: string, { prefix }: Repository) =>
  unlessFailing(() => readInside(join(root, prefix), ENDED_FILE, LIMITS.configBytes))
    ?.toString()
    .split('\n') ?? [];

function localClaimsIn(sql: Sql | null, repo: Repository): LocalClaims {
  const rows = sql ? rowsOf<Row>(sql, repo, 'claims') : [];
  const live = rows.flatMap((row): Claim | [] => {
    const here = row.checkout === relative(repo.commonDir, repo.gitDir);
    const worktree = here ? repo.root : worktreeOf(repo, row);
    return worktree ? { id: row.id, agent: row.agent, worktree, claimed_at: row.claimed_at, here } : [];
  });
  const checkouts = new Set([repo.root, ...live.map(({ worktree }) => worktree)]);
  const keys = new Set([
    ...(sql ? rowsOf<{ key: string }>(sql, repo, 'released').map(({ key }) => key) : []),
    ...[...checkouts].flatMap((root) => endedIn(root, repo)),
  ]);
  const howEnded = (id: string, since: string) =>
    (['abandoned', 'given back'] as const).find((how) => keys.has(keyOf({ id, since, how })));
  const hasEndedAny = (id: string) => [...keys].some((key) => key.split('\t')[1] === id);
  return {
    claims: new Map(live.filter(({ id, claimed_at }) => !howEnded(id, claimed_at)).map((claim) => [claim.id, claim])),
    howEnded,
    isOrphaned: (id, since) =>
      rows.some((row) => row.id === id && row.claimed_at === since) && !live.some((claim) => claim.id === id),
    hasEndedAny,
    hasClaimed: (id) => rows.some((row) => row.id === id) || hasEndedAny(id),
    wasReleasedAs: (key) => keys.has(key),
  };
}

/** A claim whose worktree is gone is not in force. */
export const readLocalClaims = (repo: Repository): LocalClaims =>
  readingClaims(repo, (sql) => localClaimsIn(sql, repo)) ?? localClaimsIn(null, repo);

/** Claims an issue for this checkout, unless `admit` throws at the claim that is there. False if it cannot be recorded. */
export function recordClaim(
  repo: Repository,
  { id, agent, claimed_at }: Pick<Claim, 'id' | 'agent' | 'claimed_at'>,
  admit: (held: Claim | undefined) => void,
): boolean {
  const checkout = relative(repo.commonDir, repo.gitDir);
  return writingClaims(repo, (sql) => {
    admit(localClaimsIn(sql, repo).claims.get(id));
    const row = [repo.prefix, id, agent, repo.root, claimed_at, checkout, birthOf(repo.gitDir)];
    sql.run('REPLACE INTO claims VALUES (?, ?, ?, ?, ?, ?, ?)', ...row);
  });
}

const deleteRow = (sql: Sql, { prefix }: Repository, id: string, since: string) =>
  sql.run('DELETE FROM claims WHERE workspace = ? AND id = ? AND claimed_at = ?', prefix, id, since);

/** Takes claims off the record with no trace, as if they had never been made. */
export function forgetClaims(repo: Repository, claims: Pick<Ended, 'id' | 'since'>[]): void {
  if (claims.length) writingClaims(repo, (sql) => claims.forEach(({ id, since }) => deleteRow(sql, repo, id, since)));
}

export function endClaims(repo: Repository, ended: Ended[]): void {
  if (!ended.length) return;
  const isRecorded = writingClaims(repo, (sql) => {
    for (const { id, since } of ended) deleteRow(sql, repo, id, since);
    sql.insertAll(
      'INSERT INTO released',
      ended.map((each) => [repo.prefix, each.id, keyOf(each)]),
    );
  });
  if (isRecorded) return;
  const dir = join(repo.root, repo.prefix);
  localFolder(dir);
  fs.appendFileSync(inside(dir, ENDED_FILE), ended.map((each) => `${keyOf(each)}\n`).join(''));
}
