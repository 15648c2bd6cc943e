import { once } from '../../model/collections.js';
import type { Past } from './past.js';
import type { Trace } from './trace.js';

/**
 * The key of the requirement that a line of a test means: the one that had its label when those words were committed.
 * Null if that one is gone. `path` is relative to the project's folder.
 */
export function meaningOf(
  { work, all }: Trace,
  past: Past,
  key: string,
  path: string,
  words: () => string,
): string | null {
  if (!work.shifted().has(key)) return key;
  const origin = once(() => past.originOf(`../${path}`, words()));
  // A squash commits a test beside newer labels than it was written to. The issue that it closed has a record of those.
  const closedWithIt = all.filter(({ id }) => id && origin() && past.closingOf(id)?.commit === origin());
  const met = closedWithIt.flatMap(({ met = [] }) => met).find((each) => each.key === key);
  return met ? (met.now?.key ?? null) : work.keyToday(key, origin);
}
