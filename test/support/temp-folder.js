import fs from 'node:fs';
import os from 'node:os';

const IN_MEMORY = '/dev/shm';
const LEAST_BYTES = 2 ** 30;

/** The tests make and delete thousands of repositories, which is quicker in memory. They also run scripts from there. */
export function quickestTempFolder() {
  try {
    fs.accessSync(IN_MEMORY, fs.constants.W_OK);
    const { bavail, bsize } = fs.statfsSync(IN_MEMORY);
    const runsScripts = !/ \/dev\/shm .*noexec/.test(fs.readFileSync('/proc/mounts', 'utf8'));
    return runsScripts && bavail * bsize >= LEAST_BYTES ? IN_MEMORY : os.tmpdir();
  } catch {
    return os.tmpdir();
  }
}
