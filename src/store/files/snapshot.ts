import fs from 'node:fs';
import { basename, dirname } from 'node:path';
import { isEntityFile } from '../../formats/file-names.js';
import { KINDS, RULES, jsonlPath } from '../../model/kinds.js';
import { inside } from './disk.js';
import { quickStat } from './quick-stat.js';

/** Size, mtime, ctime and inode. */
const WIDTH = 4;
const UNSURE = -1;

/** Longer than a tick of the clock that stamps files. */
export const TICK_MS = 20;
/** File systems that stamp whole seconds tick as slowly as every two. */
const tickOf = (time: number) => (time % 1000 === 0 ? 2000 : TICK_MS);

export const signature = (stats: fs.Stats) => [stats.size, stats.mtimeMs, stats.ctimeMs, stats.ino];

type Folder = [name: string, ...stats: number[]];

/** Adding, removing or renaming a file stamps its folder. One that was stamped since the scan began proves nothing. */
function foldersText(base: string, names: string[], takenAt: number): string {
  const stats = names.map((name) => fs.lstatSync(`${base}/${name}`, { throwIfNoEntry: false }));
  if (stats.some((each) => each && each.ctimeMs >= takenAt - tickOf(each.ctimeMs))) return '';
  return JSON.stringify(names.map((name, i): Folder => [name, ...(stats[i] ? signature(stats[i]) : [])]));
}

/** The stat of every workspace file at one moment, packed so that 10,000 of them load and compare at once. */
export class Snapshot {
  constructor(
    readonly paths: string[],
    private readonly stats: Float64Array,
    private readonly takenAt: number,
    /** The stat of each folder that was listed, or '' if one could still change unseen. */
    readonly folders: string,
    /** The paths as the cache has them, while they are known to be these. */
    private storedPaths: string | null = null,
  ) {}

  /** While no folder has changed, its files are the ones that `saved` lists, and it need not be read. */
  private static again(base: string, { paths: stored, folders }: PackedSnapshot, takenAt: number): Snapshot | null {
    const names = (JSON.parse(folders || 'null') as Folder[] | null)?.map(([name]) => name);
    if (!names || foldersText(base, names, takenAt) !== folders) return null;
    const [paths, stat, start] = [stored ? stored.split('\0') : [], quickStat(base), `${base}/`];
    const stats = new Float64Array(paths.length * WIDTH);
    for (let i = 0; i < paths.length; i++) if (!stat(start + paths[i], stats, i * WIDTH)) return null;
    const isListed = (path: string) => paths.includes(path) || !fs.existsSync(start + path);
    return KINDS.map(jsonlPath).every(isListed) ? new Snapshot(paths, stats, takenAt, folders, stored) : null;
  }

  static scan(dir: string, saved?: PackedSnapshot | null): Snapshot {
    const takenAt = Date.now();
    // The kernel walks every part of a path, 10,000 times over.
    const base = dirname(dir) === process.cwd() ? basename(dir) : dir;
    for (const kind of KINDS) inside(dir, RULES[kind].folder);
    const unchanged = saved && Snapshot.again(base, saved, takenAt);
    if (unchanged) return unchanged;
    const paths: string[] = [];
    const folders = new Set(KINDS.map((kind) => `${RULES[kind].folder}/`));
    const stat = quickStat(base);
    let stats = new Float64Array(0);
    const visit = (folder: string, names: string[]) => {
      if (folder) folders.add(folder);
      const grown = new Float64Array(stats.length + names.length * WIDTH);
      grown.set(stats);
      stats = grown;
      const start = `${base}/${folder}`;
      for (const name of names) {
        // Into the next free place, which the next name takes over unless this one is kept.
        const found = name[0] === '.' ? null : stat(start + name, stats, paths.length * WIDTH);
        if (found === 'folder' && !name.endsWith('.jsonl')) visit(`${folder}${name}/`, fs.readdirSync(start + name));
        else if (found && (folder ? isEntityFile(name) : name.endsWith('.jsonl'))) paths.push(folder + name);
      }
    };
    visit(
      '',
      KINDS.flatMap((kind) => [jsonlPath(kind), RULES[kind].folder]),
    );
    return new Snapshot(
      paths,
      stats.subarray(0, paths.length * WIDTH),
      takenAt,
      foldersText(base, [...folders], takenAt),
    );
  }

  /** Whether the cache would spare the next scan its listing of the folders by taking this one. */
  knowsMoreThan = (saved: PackedSnapshot | null) => this.folders !== '' && this.folders !== saved?.folders;

  /** The paths that are new, gone or possibly changed since `saved` was packed. */
  changedSince(saved: PackedSnapshot | null): string[] {
    if (!saved) return [...this.paths];
    const samePaths = saved.paths === (this.storedPaths ?? this.paths.join('\0'));
    if (samePaths) this.storedPaths = saved.paths;
    if (samePaths && saved.stats.equals(new Uint8Array(this.stats.buffer, 0, this.stats.byteLength))) return [];
    const old = new Float64Array(new Uint8Array(saved.stats).buffer);
    const differs = (now: number, then: number) => {
      for (let i = 0; i < WIDTH; i++) if (this.stats[now * WIDTH + i] !== old[then * WIDTH + i]) return true;
      return false;
    };
    if (samePaths) return this.paths.filter((_, i) => differs(i, i));
    const places = new Map((saved.paths ? saved.paths.split('\0') : []).map((path, i) => [path, i]));
    const changed = this.paths.filter((path, i) => {
      const then = places.get(path);
      places.delete(path);
      return then === undefined || differs(i, then);
    });
    return [...changed, ...places.keys()];
  }

  signatureOf(path: string): number[] | null {
    const at = this.paths.indexOf(path) * WIDTH;
    return at < 0 ? null : [...this.stats.subarray(at, at + WIDTH)];
  }

  private readonly written = new Map<string, { stats: number[]; sure: boolean } | null>();

  /** Notes a file that we wrote or removed. `sure` means that any later change will show in its stat. */
  record(path: string, stats: fs.Stats | undefined, sure: boolean): void {
    this.written.set(path, stats ? { stats: signature(stats), sure: sure && tickOf(stats.mtimeMs) === TICK_MS } : null);
  }

  /** The signature of a file now, our own writes included. */
  currentSignature(path: string): number[] | null {
    return this.written.has(path) ? (this.written.get(path)?.stats ?? null) : this.signatureOf(path);
  }

  /** As in git's index, a file stamped in the same tick as the scan could change again unseen, so it is read again. */
  pack(): [PackedSnapshot, samePaths: boolean] {
    const paths: string[] = [];
    const stats = new Float64Array((this.paths.length + this.written.size) * WIDTH);
    const add = (path: string, source: ArrayLike<number>, at: number, sure: boolean) => {
      const to = paths.length * WIDTH;
      for (let i = 0; i < WIDTH; i++) stats[to + i] = source[at + i]!;
      if (!sure) stats[to] = UNSURE;
      paths.push(path);
    };
    const addWritten = (path: string) => {
      const entry = this.written.get(path);
      if (entry) add(path, entry.stats, 0, entry.sure);
    };
    // New paths go where the next scan will find them, so that it can compare by position.
    const added = new Set(this.written.keys());
    // A path is slow to look up for the first time, and its length is not.
    const lengths = new Set([...added].map((path) => path.length));
    const isWritten = (path: string) => lengths.has(path.length) && this.written.has(path);
    for (const path of this.paths.filter(isWritten)) added.delete(path);
    const waiting = [...added].sort().reverse();
    this.paths.forEach((path, i) => {
      while (waiting.length && waiting.at(-1)! < path) addWritten(waiting.pop()!);
      const ctime = this.stats[i * WIDTH + 2]!;
      if (isWritten(path)) addWritten(path);
      else add(path, this.stats, i * WIDTH, ctime < this.takenAt - tickOf(ctime));
    });
    waiting.reverse().forEach(addWritten);
    // Once a file has come or gone, the cache has other paths than the scan found.
    if (added.size || paths.length !== this.paths.length) this.storedPaths = null;
    const packed = {
      paths: this.storedPaths ?? paths.join('\0'),
      folders: this.folders,
      stats: Buffer.from(stats.buffer, 0, paths.length * WIDTH * 8),
    };
    return [packed, this.storedPaths !== null];
  }
}

export interface PackedSnapshot {
  paths: string;
  stats: Buffer;
  folders: string;
}
