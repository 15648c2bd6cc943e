import fs from 'node:fs';

/** Writes a file's size, mtime, ctime and inode into `into` from `at`, and says what it is; null when it is not there. */
type QuickStat = (path: string, into: Float64Array, at: number) => 'file' | 'folder' | null;

const IF_THERE = { throwIfNoEntry: false } as const;

const publicStat: QuickStat = (path, into, at) => {
  const found = fs.lstatSync(path, IF_THERE);
  if (!found) return null;
  into[at] = found.size;
  into[at + 1] = found.mtimeMs;
  into[at + 2] = found.ctimeMs;
  into[at + 3] = found.ino;
  return found.isDirectory() ? 'folder' : 'file';
};

interface Node20 {
  binding(name: 'fs'): {
    lstat(path: string, bigint: false, request: undefined, throws: false): Float64Array | undefined;
  };
}

/**
 * Node 20 makes four Date objects for each stat, which nearly doubles the time of a scan; later versions make none.
 * Its binding will not change again, and is used only if it agrees with the public function about `sample`.
 */
export function quickStat(sample: string): QuickStat {
  // A flag could forbid it, or have it print a deprecation warning.
  const isNoisy = process.execArgv.length > 0 || process.env.NODE_OPTIONS || process.env.NODE_PENDING_DEPRECATION;
  if (!process.version.startsWith('v20.') || process.platform === 'win32' || isNoisy) return publicStat;
  const binding = (process as unknown as Node20).binding('fs');
  const { S_IFMT, S_IFDIR } = fs.constants;
  const direct: QuickStat = (path, into, at) => {
    const raw = binding.lstat(path, false, undefined, false);
    if (!raw) return null;
    into[at] = raw[8]!;
    into[at + 1] = raw[12]! * 1e3 + raw[13]! / 1e6;
    into[at + 2] = raw[14]! * 1e3 + raw[15]! / 1e6;
    into[at + 3] = raw[7]!;
    return (raw[1]! & S_IFMT) === S_IFDIR ? 'folder' : 'file';
  };
  const answers = (stat: QuickStat, values = new Float64Array(4)) =>
    `${stat(`${sample}/.none`, values, 0)} ${stat(sample, values, 0)} ${values.join()}`;
  try {
    return answers(direct) === answers(publicStat) ? direct : publicStat;
  } catch {
    return publicStat;
  }
}
