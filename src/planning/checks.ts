import { SudocodeError } from '../model/errors.js';
import { isObject, type Json } from '../model/json.js';
import { invalid, readChoice, readList } from '../model/values.js';
import { quoted } from '../model/wording.js';

export type Check =
  { run: string; seconds: number } | { grep: string; in: string[]; expect: 'present' | 'absent'; count: number | null };

const DEFAULT_SECONDS = 600;
const UNITS: Record<string, number> = { ms: 0.001, s: 1, m: 60, h: 3600 };
/** About the most that a timer can hold. */
const MOST_SECONDS = 500 * 3600;

/** Seconds, from `90`, `90s`, `15m` or `2h`. */
export function readDuration(value: Json): number {
  const text = typeof value === 'object' ? '' : String(value).trim();
  const [, amount, unit = 's'] = /^(\d{1,9}(?:\.\d{1,9})?) ?(ms|s|m|h)?$/.exec(text) ?? [];
  const seconds = Number(amount) * UNITS[unit]!;
  if (seconds > 0 && seconds <= MOST_SECONDS) return seconds;
  throw invalid(value, 'a length of time', 'Use seconds, or a unit: 90, 15m, 2h. The most is 500h.');
}

function readCheck(item: Json): Check {
  if (!isObject(item)) return readCheck({ run: item });
  const { run, timeout, grep, in: paths, expect, count = null } = item;
  const isText = (value: Json | undefined) => typeof value !== 'object' && String(value ?? '').trim() !== '';
  const only = (...keys: string[]) => Object.keys(item).every((key) => [...keys, 'name', 'description'].includes(key));
  if (isText(run) && only('run', 'timeout'))
    return { run: `${run as string}`, seconds: readDuration(timeout ?? DEFAULT_SECONDS) };
  if (
    isText(grep) &&
    only('grep', 'in', 'expect', 'count') &&
    (count === null || /^\d+$/.test(JSON.stringify(count)))
  ) {
    const wanted = readChoice(expect ?? 'present', 'what a check can expect', ['present', 'absent']);
    const where = readList(paths ?? null);
    return {
      grep: `${grep as string}`,
      in: where.length ? where : ['.'],
      expect: wanted,
      count: count as number | null,
    };
  }
  throw invalid(item, 'a check', 'Write {run, timeout} or {grep, in, expect, count}.');
}

/** `owner` says whose they are, should one be wrong. */
export function readChecks(value: Json | undefined, owner: string): Check[] {
  try {
    return [value ?? []].flat().map(readCheck);
  } catch (error) {
    if (!(error instanceof SudocodeError)) throw error;
    throw new SudocodeError('bad_check', `${owner}: ${error.message}`, error.hint);
  }
}

export function describeCheck(check: Check): string {
  if ('run' in check) return check.run;
  const expected = check.count === null ? check.expect : `on ${check.count} line${check.count === 1 ? '' : 's'}`;
  return `${quoted(check.grep)} is ${expected} in ${check.in.join(', ')}`;
}
