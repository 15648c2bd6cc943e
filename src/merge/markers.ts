import { splitLines } from '../formats/encoding.js';
import { fencedLines } from '../model/scan-markdown.js';
import { jujutsuSides, markerSize } from './jujutsu-markers.js';

export type Side = 'ours' | 'theirs';

export interface MarkerStyle {
  size?: number | undefined;
  /** What to call the sides, such as their branches. It is asked only when there is a clash. */
  names?: (() => Partial<Record<Side, string>>) | undefined;
}

/** Releases 1.0 and 1.1 put the two versions in a fixed order, under labels that name no side. */
const UNNAMED = ' one version (sudocode)';

/** Whether this program, and not git, wrote the opening marker. */
const isOurOwn = (line: string) => line.endsWith(' (ours)') || line.endsWith(UNNAMED);

export function withMarkers(ours: string[], theirs: string[], { size = 7, names }: MarkerStyle = {}): string[] {
  const named = names?.() ?? {};
  const open = `${'<'.repeat(size)} ${named.ours ?? 'this side'} (ours)`;
  const close = `${'>'.repeat(size)} ${named.theirs ?? 'the other side'} (theirs)`;
  return [open, ...ours, '='.repeat(size), ...theirs, close];
}

export const isMarkerLine = (line: string) => /^(?:(?:<{7,}|>{7,}|\|{7,})(?: |$)|={7,}$)/.test(line);

/** The first or last line of a conflict. The line between its sides also underlines headings. */
export const isOuterMarker = (line: string) => /^(<{7,}|>{7,}) /.test(line);

/** The lines of each side. Null for a conflict of more than two sides, which only Jujutsu writes. */
export type Sides = { ours: string[]; theirs: string[]; base: string[] | null } | null;

interface Region {
  open: number;
  close: number;
  sides: Sides;
}

/** Undefined if the lines between the outer markers are no conflict of git's. */
function gitSides(lines: string[], size: number): Sides | undefined {
  const middle = lines.indexOf('='.repeat(size));
  if (middle < 0) return undefined;
  const base = lines.slice(0, middle).findLastIndex((line) => markerSize(line, '|') === size);
  return {
    ours: lines.slice(0, base < 0 ? middle : base),
    base: base < 0 ? null : lines.slice(base + 1, middle),
    theirs: lines.slice(middle + 1),
  };
}

/** Complete conflicts. Inside a code fence they are examples, unless we put them there or `inCode` says to look. */
function regionsOf(lines: string[], inCode: boolean): Region[] {
  const fenced = inCode ? [] : fencedLines(lines);
  const regions: Region[] = [];
  let open: number | null = null;
  lines.forEach((line, index) => {
    if (markerSize(line, '<') && (!fenced[index] || isOurOwn(line))) open = index;
    const size = open === null ? 0 : markerSize(lines[open]!, '<');
    if (!size || markerSize(line, '>') !== size) return;
    const inner = lines.slice(open! + 1, index);
    const sides = markerSize(inner[0] ?? '', '%+') === size ? jujutsuSides(inner, size) : gitSides(inner, size);
    if (sides === undefined) return;
    regions.push({ open: open!, close: index, sides });
    open = null;
  });
  return regions;
}

/** The line, counted from 1, where the first unresolved conflict starts. */
export function firstClash(text: string, inCode = false): number | null {
  const [region] = text.includes('<<<<<<<') ? regionsOf(splitLines(text), inCode) : [];
  return region ? region.open + 1 : null;
}

/** Keeps one side of each clash. Where the markers name no side, `ours`, the text that our side had, tells them apart. */
export function settleClashes(text: string, side: Side, ours: string | undefined): string {
  const lines = text.split('\n');
  const has = (block: string[]) => block.length > 0 && `\n${ours}\n`.includes(`\n${block.join('\n')}\n`);
  let result = lines;
  for (const { open, close, sides } of regionsOf(lines, false).reverse()) {
    if (!sides) continue;
    const { ours: first, theirs: second } = sides;
    const unnamed = lines[open]!.endsWith(UNNAMED);
    // A guess could drop the very text that was asked for.
    if (unnamed && (ours === undefined || ![first, second].some((block) => !block.length || has(block)))) continue;
    const oursIsSecond =
      unnamed && (has(second) ? !has(first) || second.length > first.length : !second.length && !has(first));
    result = [
      ...result.slice(0, open),
      ...(oursIsSecond === (side === 'ours') ? second : first),
      ...result.slice(close + 1),
    ];
  }
  return result.join('\n');
}

/** Whether the text has conflicts that git, rather than this program, marked. */
export function hasGitMarkers(text: string, inCode: boolean): boolean {
  const lines = text.includes('<<<<<<<') ? splitLines(text) : [];
  return regionsOf(lines, inCode).some(({ open }) => !isOurOwn(lines[open]!));
}

export interface Versions {
  base: string | null;
  ours: string;
  theirs: string;
}

/** Rebuilds the versions from the markers of git or Jujutsu. Git's usual style has no base. Null when there are none, or too many sides. */
export function splitAtMarkers(text: string, inCode: boolean): Versions | null {
  if (!text.includes('<<<<<<<')) return null;
  const lines = splitLines(text);
  const regions = regionsOf(lines, inCode);
  if (!regions.length || regions.some(({ sides }) => !sides)) return null;
  const version = (side: Side | 'base') => {
    const parts = regions.flatMap((region, i) => [
      lines.slice((regions[i - 1]?.close ?? -1) + 1, region.open),
      region.sides![side]!,
    ]);
    return [...parts.flat(), ...lines.slice(regions.at(-1)!.close + 1)].join('\n');
  };
  return {
    base: regions.every(({ sides }) => sides!.base) ? version('base') : null,
    ours: version('ours'),
    theirs: version('theirs'),
  };
}

/** The line, counted from 1, of the first marker outside a code fence, even if the rest of its conflict is gone. */
export function firstMarker(text: string): number | null {
  const lines = splitLines(text);
  const fenced = fencedLines(lines);
  return lines.findIndex((line, index) => !fenced[index] && /^([<>|%+])\1{6,} \S/.test(line)) + 1 || null;
}

export const hasTooManySides = (text: string) => regionsOf(splitLines(text), true).some(({ sides }) => !sides);
