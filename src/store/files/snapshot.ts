import fs from 'node:fs';
import { basename, dirname } from 'node:path';
import { isEntityFile } from '../../formats/file-names.js';
import { KINDS, RULES, jsonlPath } from '../../model/kinds.js';
import { inside, lstat } from './disk.js';

/** How many numbers a signature has. */
const WIDTH = 4;
/** Stored in place of a file's size, so that the next scan finds the file changed and reads it again. */
const UNSURE = -1;

/** Longer than a tick of the clock that stamps files. */
export const TICK_MS = 20;
/** File systems that stamp whole seconds tick as slowly as every two. */
export const tickOf = (time: number) => (time % 1000 === 0 ? 2000 : TICK_MS);

/** The numbers that differ once a file has been changed. */
export const signature = (stats: fs.Stats) => [stats.size, stats.mtimeMs, stats.ctimeMs, stats.ino];

/** A snapshot as the cache stores it: 10,000 files load and compare as two values. */
export interface PackedSnapshot {
  paths: string;
  stats: Buffer;
}

const IF_THERE = { throwIfNoEntry: false } as const;

/** The signature of every markdown and JSONL file at one moment. */
export class Snapshot {
  /** The files that this command has written since, and null for those that it removed. */
  private readonly written = new Map<string, number[] | null>();
  private readonly unsure = new Set<string>();

  private constructor(
    readonly paths: string[],
    private readonly stats: Float64Array,
    private readonly takenAt: number,
  ) {}

  static scan(dir: string): Snapshot {
    const takenAt = Date.now();
    // The kernel walks every part of a path, once for each file.
    const base = dirname(dir) === process.cwd() ? basename(dir) : dir;
    for (const kind of KINDS) inside(dir, RULES[kind].folder);
    const paths: string[] = [];
    const stats: number[] = [];
    const visit = (folder: string, names: string[]) => {
      const start = `${base}/${folder}`;
      for (const name of names) {
        const found = name[0] === '.' ? undefined : fs.lstatSync(start + name, IF_THERE);
        if (found?.isDirectory() && !name.endsWith('.jsonl')) visit(`${folder}${name}/`, fs.readdirSync(start + name));
        else if (found && (folder ? isEntityFile(name) : name.endsWith('.jsonl'))) {
          paths.push(folder + name);
          stats.push(found.size, found.mtimeMs, found.ctimeMs, found.ino);
        }
      }
    };
    const tops = KINDS.flatMap((kind) => [jsonlPath(kind), RULES[kind].folder]);
    visit('', tops);
    return new Snapshot(paths, new Float64Array(stats), takenAt);
  }

  /** Whether every file is as it was when `saved` was packed. */
  static isUnchanged(dir: string, saved: PackedSnapshot): boolean {
    // A checkout nearly always changes a JSONL file too, and then the answer needs no look at the markdown.
    const jsonl = KINDS.flatMap((kind) => lstat(`${dir}/${jsonlPath(kind)}`) ?? []);
    const isSaved = (stats: fs.Stats) => saved.stats.includes(Buffer.from(new Float64Array(signature(stats)).buffer));
    return jsonl.every(isSaved) && !Snapshot.scan(dir).changedSince(saved).length;
  }

  /** The paths that are new, gone or possibly changed since `saved` was packed. */
  changedSince(saved: PackedSnapshot | null): string[] {
    if (!saved) return [...this.paths];
    const samePaths = saved.paths === this.paths.join('\0');
    if (samePaths && saved.stats.equals(new Uint8Array(this.stats.buffer))) return [];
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

  /** The signature of a file, this command's own writes included. */
  signatureOf(path: string): number[] | null {
    const written = this.written.get(path);
    if (written !== undefined) return written;
    const at = this.paths.indexOf(path) * WIDTH;
    return at < 0 ? null : [...this.stats.subarray(at, at + WIDTH)];
  }

  /** Notes a file that we wrote or removed. `sure` means that any later change will show in its signature. */
  record(path: string, stats: fs.Stats | undefined, sure: boolean): void {
    this.written.set(path, stats ? signature(stats) : null);
    if (stats && sure && tickOf(stats.mtimeMs) === TICK_MS) this.unsure.delete(path);
    else this.unsure.add(path);
  }

  /** As in git's index, a file stamped in the same tick as the scan could change again unseen, so it is read again. */
  pack(): PackedSnapshot {
    const paths: string[] = [];
    const stats = new Float64Array((this.paths.length + this.written.size) * WIDTH);
    const add = (path: string, source: ArrayLike<number>, at: number, sure: boolean) => {
      const to = paths.length * WIDTH;
      for (let i = 0; i < WIDTH; i++) stats[to + i] = source[at + i]!;
      if (!sure) stats[to] = UNSURE;
      paths.push(path);
    };
    const addWritten = (path: string) => {
      const written = this.written.get(path);
      if (written) add(path, written, 0, !this.unsure.has(path));
    };
    // New paths go where the next scan will find them, so that it can compare by position.
    const created = new Set(this.written.keys());
    for (const path of created.size ? this.paths : []) created.delete(path);
    const waiting = [...created].sort().reverse();
    this.paths.forEach((path, i) => {
      while (waiting.length && waiting.at(-1)! < path) addWritten(waiting.pop()!);
      const ctime = this.stats[i * WIDTH + 2]!;
      if (this.written.has(path)) addWritten(path);
      else add(path, this.stats, i * WIDTH, ctime < this.takenAt - tickOf(ctime));
    });
    waiting.reverse().forEach(addWritten);
    return { paths: paths.join('\0'), stats: Buffer.from(stats.buffer, 0, paths.length * WIDTH * 8) };
  }
}
