import { JsonlFile } from '../formats/jsonl-file.js';
import { memoize } from '../model/collections.js';
import { jsonlPath, type Kind } from '../model/kinds.js';
import { LIMITS } from '../model/limits.js';
import { readBytes } from './disk.js';

/** Files as they would be after a merge is resolved; null for one that would be gone. */
export type Overlay = Map<string, Buffer | null>;

/** The workspace's files, each JSONL file read at most once. */
export class Sources {
  constructor(
    readonly dir: string,
    readonly overlay: Overlay = new Map(),
  ) {}

  read(path: string): Buffer | null {
    if (this.overlay.has(path)) return this.overlay.get(path)!;
    return readBytes(this.dir, path, path.endsWith('.jsonl') ? LIMITS.jsonlBytes : LIMITS.markdownBytes);
  }

  private readonly load = memoize((kind: Kind) => {
    const bytes = this.read(jsonlPath(kind));
    return { exists: bytes !== null, file: new JsonlFile(bytes ?? Buffer.alloc(0)) };
  });

  jsonl = (kind: Kind) => this.load(kind).file;
  hasJsonl = (kind: Kind) => this.load(kind).exists;
}

/** A file changed between our look at it and our write, so the whole step starts again. */
export class ChangedMeanwhile extends Error {}
