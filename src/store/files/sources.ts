import fs from 'node:fs';
import { join } from 'node:path';
import { JsonlFile, type Bytes } from '../../formats/jsonl-file.js';
import { memoize } from '../../model/collections.js';
import { jsonlPath, type Kind } from '../../model/kinds.js';
import { LIMITS } from '../../model/limits.js';
import { lstat, readBytes } from './disk.js';

/** Files as they would be after a merge is resolved; null for one that would be gone. */
export type Overlay = Map<string, Buffer | null>;

/** A file changed between our look at it and our write, so the whole step starts again. */
export class ChangedMeanwhile extends Error {}

const CHUNK_BYTES = 256 * 1024;

/** Reads through one small buffer: taking fresh memory for a whole 50 MB file costs more than copying it does. */
function onDisk(file: string, length: number): Bytes {
  const chunk = Buffer.allocUnsafe(CHUNK_BYTES);
  const using = (start: number, end: number, buffer: Buffer, visit: (part: Buffer) => void) => {
    if (!lstat(file)?.isFile()) throw new ChangedMeanwhile();
    const fd = fs.openSync(file, 'r');
    try {
      for (let at = start; at < end; at += buffer.length) {
        const wanted = Math.min(buffer.length, end - at);
        if (fs.readSync(fd, buffer, 0, wanted, at) < wanted) throw new ChangedMeanwhile();
        visit(buffer.subarray(0, wanted));
      }
    } finally {
      fs.closeSync(fd);
    }
  };
  return {
    length,
    scan: (start, end, visit) => using(start, end, chunk, visit),
    read(start, end) {
      const buffer = Buffer.allocUnsafe(Math.max(0, Math.min(end, length) - start));
      using(start, start + buffer.length, buffer, () => {});
      return buffer;
    },
  };
}

/** The workspace's files, each JSONL file opened at most once. */
export class Sources {
  constructor(
    readonly dir: string,
    readonly overlay: Overlay = new Map(),
    /** Whether the cache knows the file already, so that only a few of its lines will be read. */
    private readonly isIndexed: (path: string) => boolean = () => false,
  ) {}

  read(path: string): Buffer | null {
    if (this.overlay.has(path)) return this.overlay.get(path)!;
    return readBytes(this.dir, path, path.endsWith('.jsonl') ? LIMITS.jsonlBytes : LIMITS.markdownBytes);
  }

  private readonly load = memoize((kind: Kind) => {
    const [path, file] = [jsonlPath(kind), join(this.dir, jsonlPath(kind))];
    const size = this.isIndexed(path) ? (lstat(file)?.size ?? 0) : 0;
    const bytes = size > CHUNK_BYTES ? onDisk(file, size) : this.read(path);
    return { exists: bytes !== null, file: new JsonlFile(bytes) };
  });

  jsonl = (kind: Kind) => this.load(kind).file;
  hasJsonl = (kind: Kind) => this.load(kind).exists;
}
