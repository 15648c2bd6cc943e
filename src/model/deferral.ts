import type { Json } from './json.js';
import { invalid, readText, readTime } from './values.js';

/** The key of an issue that is put aside. It holds a date, a time, or `someday`. */
export const DEFER_KEY = 'defer_until';
export const SOMEDAY = 'someday';

const DAY = /^\d{4}-\d\d-\d\d$/;

/** When a deferral ends, or NaN for text that is no certain date. A day begins at local midnight. */
export function deferralEnd(text: string): number {
  if (text.toLowerCase() === SOMEDAY) return Infinity;
  const time = readTime(text) ?? '';
  if (!/^\d{4}-.*\.\d{3}Z$/.test(time)) return NaN;
  return Date.parse(/\d:\d\d|^\d{10}/.test(text) ? time : `${time.slice(0, 10)}T00:00`);
}

/** What cannot be read as a date keeps the issue aside, and `doctor` says so. */
export const isDeferred = (until: string | null, now: Date) => until !== null && !(deferralEnd(until) <= now.getTime());

export const deferralText = (value: Json | undefined) =>
  value === undefined || value === false
    ? null
    : typeof value === 'object' && value
      ? JSON.stringify(value)
      : readText(value);

const localDay = (date: Date) =>
  new Date(date.getTime() - date.getTimezoneOffset() * 60_000).toISOString().slice(0, 10);

/** `now` moved by a span such as `3d`, `2w`, `6 months` or `1y`; null for any other text. */
export function movedBy(now: Date, span: string, sign: 1 | -1): Date | null {
  const [, amount, unit] = /^\+?(\d{1,4}) ?(d|days?|w|weeks?|mo?|months?|y|years?)$/i.exec(span.trim()) ?? [];
  if (!unit) return null;
  const date = new Date(now);
  const count = sign * Number(amount);
  const [months, days] = { d: [0, 1], w: [0, 7], m: [1, 0], y: [12, 0] }[unit[0]!.toLowerCase()]!;
  const month = date.getMonth() + months! * count;
  const lastDay = new Date(date.getFullYear(), month + 1, 0).getDate();
  date.setMonth(month, Math.min(date.getDate(), lastDay) + days! * count);
  return date;
}

/** What to store for a date as someone typed it. */
export function readDeferral(typed: string, now: Date): string {
  const text = typed.trim();
  if (text.toLowerCase() === SOMEDAY) return SOMEDAY;
  const end = movedBy(now, text.replace(/^tomorrow$/i, '1d'), 1) ?? new Date(deferralEnd(text));
  if (!(end > now))
    throw invalid(typed, 'a day to come', 'Use a date such as 2027-03-01, a span such as 2w, or someday.');
  return DAY.test(text) || !text.includes(':') ? localDay(end) : end.toISOString();
}

/** The time that a date, `yesterday` or a span back such as `3d` names. Null for any other text. */
export function timeBefore(now: Date, typed: string): Date | null {
  const time = movedBy(now, typed.replace(/^yesterday$/i, '1d'), -1) ?? new Date(deferralEnd(typed));
  return Number.isFinite(time.getTime()) ? time : null;
}
