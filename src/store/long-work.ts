import { orNull } from '../model/errors.js';

/**
 * Runs work that makes much garbage. V8 would share each small collection among threads and wait for the last of them,
 * which on a machine with few cores stands in line behind the compiler.
 */
export function asLongWork<T>(work: () => T): T {
  // No stored bytecode is believed while a flag is changed, so what the work needs of Node is loaded first.
  process.getBuiltinModule('node:crypto');
  const v8 = process.getBuiltinModule('node:v8');
  const isChanged = orNull(() => {
    const before = v8.cachedDataVersionTag();
    v8.setFlagsFromString('--no-parallel-scavenge');
    return v8.cachedDataVersionTag() !== before;
  });
  try {
    return work();
  } finally {
    if (isChanged) v8.setFlagsFromString('--parallel-scavenge');
  }
}
