import fs from 'node:fs';
import { uptime } from 'node:os';
import { join } from 'node:path';
import { decode } from '../../formats/encoding.js';
import { SudocodeError, codeOf, orNull } from '../../model/errors.js';
import { LIMITS } from '../../model/limits.js';
import { packagePath } from '../../model/package-files.js';
import { inside, lstat, readBytes } from '../files/disk.js';
import type { PackedSnapshot } from '../files/snapshot.js';
import { Sql, isCorrupt } from './sqlite.js';

/** Raise it when the schema, or anything that is derived into the cache, changes. */
const CACHE_VERSION = 11;
const WORTH_BORROWING = 512 * 1024;
const APPLICATION_ID = 0x53646331;

function header(file: string): Buffer {
  const bytes = Buffer.alloc(100);
  const fd = fs.openSync(file, 'r');
  try {
    return bytes.subarray(0, fs.readSync(fd, bytes));
  } finally {
    fs.closeSync(fd);
  }
}

function ownerOf(file: string): 'us' | 'another program' | 'unknown' {
  const bytes = lstat(file)?.isFile() ? header(file) : Buffer.alloc(0);
  if (!bytes.length) return 'us';
  if (bytes.length < 100 || bytes.toString('latin1', 0, 15) !== 'SQLite format 3') return 'unknown';
  return bytes.readUInt32BE(68) === APPLICATION_ID ? 'us' : 'another program';
}

/** Where the cache goes: never over sudocode 0.2's database, and never where git would see it. */
export function cacheFile(dir: string, chosen: string | undefined): string {
  const ignored = () =>
    /^\/?(cache\.db\*|\*\.db\*)\s*$/m.test(decode(readBytes(dir, '.gitignore', LIMITS.configBytes) ?? Buffer.alloc(0)));
  const file = chosen ?? inside(dir, ignored() ? 'cache.db' : 'local/cache.db');
  const owner = ownerOf(file);
  const taken =
    owner === 'another program' || (owner === 'unknown' && file !== join(dir, 'cache.db') && Boolean(chosen));
  const result = taken ? `${file}.tracker` : file;
  if (SUFFIXES.some((suffix) => lstat(result + suffix)?.isSymbolicLink())) {
    throw new SudocodeError(
      'symlink',
      `${result} is a symbolic link, which is never followed.`,
      'Delete it: the cache rebuilds itself.',
    );
  }
  return result;
}

/** Release 1.0's cache has `-wal` and `-shm`. */
const SUFFIXES = ['', '-wal', '-shm', '-journal'];

function discardCache(file: string): void {
  for (const suffix of SUFFIXES.toReversed()) fs.rmSync(file + suffix, { force: true });
}

export const meta = <T>(sql: Sql, key: string) =>
  sql.get<{ value: T }>('SELECT value FROM meta WHERE key = ?', key)?.value;
export const setMeta = (sql: Sql, key: string, value: unknown) =>
  sql.run('REPLACE INTO meta VALUES (?, ?)', key, value);

/** It is `known` itself when that is still the one. */
export function savedSnapshot(sql: Sql, known?: PackedSnapshot): PackedSnapshot | null {
  const stats = meta<Buffer>(sql, 'stats');
  if (stats && known?.stats.equals(stats)) return known;
  const paths = meta<string>(sql, 'paths');
  return paths === undefined || !stats ? null : { paths, stats, folders: meta<string>(sql, 'folders') ?? '' };
}

export function saveSnapshot(sql: Sql, { paths, stats, folders }: PackedSnapshot, samePaths: boolean): void {
  setMeta(sql, 'folders', folders);
  if (!samePaths) setMeta(sql, 'paths', paths);
  setMeta(sql, 'stats', stats);
}

/** A cache of this version for this workspace, or null. A copied or committed cache proves nothing about these files. */
function ifUsable(source: string | Buffer, dir: string): Sql | null {
  const sql = new Sql(source);
  try {
    sql.exec('PRAGMA synchronous = OFF');
    const [version] = sql.column<number>('PRAGMA user_version');
    if (version === CACHE_VERSION && meta(sql, 'folder') === folderIdentity(dir)) return sql;
  } catch (error) {
    if (!isDamaged(error)) {
      sql.close();
      throw error;
    }
  }
  sql.close();
  return null;
}

const folderIdentity = (dir: string) => String(fs.statSync(dir, { bigint: true }).ino);

/** A missing table is as good as corruption. */
export const isDamaged = (error: unknown) =>
  isCorrupt(error) || (codeOf(error) === 'SQLITE_ERROR' && /no such (table|column)/.test(String(error)));

/**
 * The cache is never flushed to disk, which would make every write wait for the JSONL's too. So a power cut
 * can leave it half written, and one from before the machine started is not believed.
 */
function isOfThisBoot(file: string): boolean {
  const stats = lstat(file);
  // Some sandboxes refuse to tell.
  return stats !== undefined && stats.mtimeMs > Date.now() - (orNull(uptime) ?? Infinity) * 1000;
}

export const openCache = (file: string, dir: string) => (isOfThisBoot(file) ? ifUsable(file, dir) : null);

export function createCache(file: string, dir: string): Sql {
  if (file !== ':memory:') discardCache(file);
  const sql = new Sql(file);
  try {
    // No WAL: it would write a first run's pages twice, and cost every read two more files.
    sql.exec(`PRAGMA page_size = 16384; PRAGMA synchronous = OFF; BEGIN; PRAGMA application_id = ${APPLICATION_ID}`);
    for (const name of fs.readdirSync(packagePath('migrations')).sort()) {
      sql.exec(fs.readFileSync(packagePath('migrations', name), 'utf8'));
    }
    adopt(sql, dir);
    sql.exec(`PRAGMA user_version = ${CACHE_VERSION}; COMMIT`);
    return sql;
  } catch (error) {
    sql.close();
    throw error;
  }
}

/**
 * A copy of another checkout's cache, for `fill` to check against the files here. It counts as
 * that checkout's until `adopt`, so one that is left by a crash is thrown away.
 */
export function borrowCache(file: string, otherDir: string): Sql | null {
  const source = cacheFile(otherDir, undefined);
  // With no journal before or after, and no new stamp, nobody wrote while it was copied.
  const stamp = () => !lstat(`${source}-journal`) && lstat(source)?.ctimeMs;
  const before = stamp();
  if (!before || !isOfThisBoot(source) || lstat(source)!.size < WORTH_BORROWING) return null;
  discardCache(file);
  fs.copyFileSync(source, file, fs.constants.COPYFILE_FICLONE);
  const sql = stamp() === before ? ifUsable(file, otherDir) : null;
  sql?.exec("DELETE FROM meta WHERE key != 'folder'");
  return sql;
}

export const adopt = (sql: Sql, dir: string) => setMeta(sql, 'folder', folderIdentity(dir));

/** For a checkout that cannot be written: a private copy of the cache if there is one, else an empty one. */
export function cacheInMemory(file: string, dir: string): Sql {
  try {
    const copy = lstat(`${file}-journal`) || !isOfThisBoot(file) ? null : ifUsable(fs.readFileSync(file), dir);
    if (copy) return copy;
  } catch {
    // An unreadable cache is the same as none.
  }
  return createCache(':memory:', dir);
}
