import { orNull } from '../model/errors.js';

// By default V8 shares each small garbage collection among threads and waits for the last, and spends a quarter of
// a first run's processor time on inlining. On a machine with few cores, both take more than they give. And having
// seen the first entities kept, it would make all later ones where their garbage is collected last.
const FEATURES = ['parallel-scavenge', 'turbo-inlining', 'allocation-site-pretenuring'];

/** Runs a first run's indexing with those off, and leaves every flag as it was. */
export function asLongWork<T>(work: () => T): T {
  // No stored bytecode is believed while a flag is changed, so what the work needs of Node is loaded first.
  process.getBuiltinModule('node:crypto');
  const v8 = process.getBuiltinModule('node:v8');
  const turnOff = (feature: string) => {
    const before = v8.cachedDataVersionTag();
    v8.setFlagsFromString(`--no-${feature}`);
    return v8.cachedDataVersionTag() !== before;
  };
  const wereOn = FEATURES.filter((feature) => orNull(() => turnOff(feature)));
  try {
    return work();
  } finally {
    for (const feature of wereOn) v8.setFlagsFromString(`--${feature}`);
  }
}
