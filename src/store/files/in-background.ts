import fs from 'node:fs';

// Writing a large JSONL file is mostly waiting for the kernel, and Node's I/O threads can do some of that meanwhile.

/** Below this size, starting the threads costs more than they save. */
export const WORTH_A_THREAD = 1024 * 1024;

const ignore = () => {};

/**
 * Gives a later `fsyncSync` of the file a head start, and returns a descriptor to close after that.
 * It is not the writer's own, because the kernel reports a failed flush just once to each.
 */
export function startFlush(file: string): number {
  const fd = fs.openSync(file, 'r');
  fs.fsync(fd, ignore);
  return fd;
}

/** A file's pages are freed by whoever lets go of it last, which would otherwise be the rename over it. */
export function freeingLater(file: string, replace: () => void): void {
  // Windows cannot replace a file that is open.
  if (process.platform === 'win32') return replace();
  const fd = fs.openSync(file, fs.constants.O_RDONLY | fs.constants.O_NONBLOCK);
  try {
    replace();
  } finally {
    fs.close(fd, ignore);
  }
}
