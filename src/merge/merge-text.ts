import { diffArrays } from 'diff';
import { withMarkers, type Side } from './markers.js';

export interface TextOptions {
  /** Settles a clash for that side instead of keeping both versions. */
  prefer?: Side | undefined;
  markerSize?: number | undefined;
}

/** Replaces the base's lines `start` up to `end`; an insertion has `start === end`. */
interface Hunk {
  start: number;
  end: number;
  lines: string[];
}

const linesOf = (text: string) => (text ? text.split('\n') : []);

function commonEnds(a: string[], b: string[]): [number, number] {
  const most = Math.min(a.length, b.length);
  let [head, tail] = [0, 0];
  while (head < most && a[head] === b[head]) head++;
  while (head + tail < most && a.at(-1 - tail) === b.at(-1 - tail)) tail++;
  return [head, tail];
}

function hunksOf(base: string[], side: string[]): Hunk[] {
  const [head, tail] = commonEnds(base, side);
  const [before, after] = [base.slice(head, base.length - tail), side.slice(head, side.length - tail)];
  // Past this distance a diff is slow, and the text is as good as rewritten.
  const changes = diffArrays(before, after, { maxEditLength: 2000 });
  if (!changes) return [{ start: head, end: head + before.length, lines: after }];
  const hunks: Hunk[] = [];
  let at = head;
  for (const { added, removed, value } of changes) {
    if (added || removed) {
      if (hunks.at(-1)?.end !== at) hunks.push({ start: at, end: at, lines: [] });
      const hunk = hunks.at(-1)!;
      if (added) hunk.lines = hunk.lines.concat(value);
      else hunk.end += value.length;
    }
    if (!added) at += value.length;
  }
  return hunks;
}

/** Lines edited in place are separate edits, so that a clash on one does not spread to its neighbours. */
const lineByLine = (hunk: Hunk): Hunk[] =>
  hunk.lines.length === hunk.end - hunk.start
    ? hunk.lines.map((line, i) => ({ start: hunk.start + i, end: hunk.start + i + 1, lines: [line] }))
    : [hunk];

type Group = { start: number; end: number } & Record<Side, Hunk[]>;

/** Hunks that touch the same lines, or insert at the same place. */
function overlapping(ours: Hunk[], theirs: Hunk[]): Group[] {
  const all = [...ours.map((hunk) => ['ours', hunk] as const), ...theirs.map((hunk) => ['theirs', hunk] as const)];
  const groups: Group[] = [];
  for (const [side, hunk] of all.sort(([, a], [, b]) => a.start - b.start || a.end - b.end)) {
    let group = groups.at(-1);
    if (!group || !(hunk.start < group.end || (hunk.start === group.start && hunk.end === group.end))) {
      groups.push((group = { start: hunk.start, end: hunk.end, ours: [], theirs: [] }));
    }
    group.end = Math.max(group.end, hunk.end);
    group[side].push(hunk);
  }
  return groups;
}

function applied(base: string[], { start, end }: { start: number; end: number }, hunks: Hunk[]): string[] {
  const parts = hunks.flatMap((hunk, i) => [base.slice(hunks[i - 1]?.end ?? start, hunk.start), hunk.lines]);
  return [...parts.flat(), ...base.slice(hunks.at(-1)?.end ?? start, end)];
}

function sharedLines(a: string, b: string): string[] {
  const [first, second] = [a, b].sort().map(linesOf) as [string[], string[]];
  const removals = hunksOf(first, second).map((hunk) => ({ ...hunk, lines: [] }));
  return applied(first, { start: 0, end: first.length }, removals);
}

/** A three-way merge by line. With no base, lines that only one side has are kept, and lines that differ clash. */
export function mergeText(base: string | null, ours: string, theirs: string, options: TextOptions = {}) {
  if (ours === theirs || theirs === base) return { text: ours, clash: false };
  if (ours === base) return { text: theirs, clash: false };
  const lines = base === null ? sharedLines(ours, theirs) : linesOf(base);
  const [ourHunks, theirHunks] = [ours, theirs].map((text) => hunksOf(lines, linesOf(text)).flatMap(lineByLine));
  let clash = false;

  const settle = (group: Group): string[] => {
    const sides = { ours: applied(lines, group, group.ours), theirs: applied(lines, group, group.theirs) };
    if (!group.ours.length) return sides.theirs;
    if (!group.theirs.length) return sides.ours;
    const inOrder = sides.ours.join('\n') + sides.ours.length < sides.theirs.join('\n') + sides.theirs.length;
    const [first, second] = inOrder ? [sides.ours, sides.theirs] : [sides.theirs, sides.ours];
    const [head, tail] = commonEnds(first, second);
    const [shorter, longer] = first.length < second.length ? [first, second] : [second, first];
    const sameEditAndMore = head + tail === shorter.length && shorter.length >= group.end - group.start;
    if (sameEditAndMore || head === longer.length) return longer;
    if (group.start === group.end && base !== null) return [...first, ...second];
    if (options.prefer) return sides[options.prefer];
    clash = true;
    const middle = (side: string[]) => side.slice(head, side.length - tail);
    const marked = withMarkers(middle(first), middle(second), options.markerSize);
    return [...first.slice(0, head), ...marked, ...first.slice(first.length - tail)];
  };

  const merged = overlapping(ourHunks!, theirHunks!).map((group) => ({ ...group, lines: settle(group) }));
  return { text: applied(lines, { start: 0, end: lines.length }, merged).join('\n'), clash };
}
