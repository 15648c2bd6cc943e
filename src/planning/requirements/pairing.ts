import { sketchLikeness } from '../../anchors/likeness.js';
import { groupBy } from '../../model/collections.js';
import { pairUp, type Sign } from '../pairing.js';
import { readLabel } from './labels.js';
import { requirementsOf, type Requirement, type SpecText } from './read.js';
import { FULL_SKETCH, sketchOfRequirement } from './wording.js';

// The one answer to "which requirement of this version is that one of another". A label is only a name, and can change.

/** A requirement, or as much as a record kept of one. */
export type Pairable = Pick<Requirement, 'key' | 'print'> &
  Partial<Pick<Requirement, 'heading' | 'label' | 'words'>> & { sketch?: string | undefined };

/** Twins have the same words. Their labels tell them apart, unless they have all been renumbered. */
export function bySameWords<A extends Pairable, B extends Pairable>(before: A[], after: B[]): Map<A, B> {
  const earlier = groupBy(before, ({ print }) => print);
  const renumbered = new Set<string>();
  for (const [print, twins] of groupBy(after, ({ print }) => print)) {
    const keys = new Set(earlier.get(print)?.map(({ key }) => key));
    if (keys.size === twins.length && twins.some(({ key }) => !keys.has(key))) renumbered.add(print);
  }
  const keyOf = ({ print, key }: Pairable) => (renumbered.has(print) ? '' : key);
  const signs = [
    (item: Pairable) => `${item.print} ${keyOf(item)} ${item.heading}`,
    (item: Pairable) => `${item.print} ${item.heading}`,
    (item: Pairable) => `${item.print} ${keyOf(item)}`,
    (item: Pairable) => item.print,
  ];
  return pairUp(
    before,
    after,
    signs.map((sign): Sign<A, B> => [sign, sign]),
  );
}

const sketchOfItem = ({ sketch, label, words }: Pairable) =>
  sketch ?? (words === undefined ? '' : sketchOfRequirement({ label: label ?? '', words }));

const NEAR = 3;

function isNear(a: string, b: string): boolean {
  const [first, second] = [readLabel(a), readLabel(b)];
  if (!first || !second) return !first && !second;
  const [ours, theirs] = [first, second].map(({ number }) => number.split('.').map((part) => parseInt(part)));
  return first.family === second.family && ours!.every((part, i) => Math.abs(part - (theirs![i] ?? 0)) <= NEAR);
}

const ALIKE = { usually: 0.55, underOneHeading: 0.45, byShortSketch: 0.65 };
const BONUS = { label: 0.2, heading: 0.05 };

/** 0 for two that are not one requirement. A short sketch is often right by chance, so it counts only for nearby numbers. */
function scoreOf(a: Pairable, b: Pairable, ofA: string, ofB: string): number {
  const likeness = sketchLikeness(ofA, ofB);
  const hasHeading = a.heading !== undefined && a.heading === b.heading;
  const isAlike =
    Math.min(ofA.length, ofB.length) < FULL_SKETCH
      ? likeness >= ALIKE.byShortSketch && isNear(a.key, b.key)
      : likeness >= (hasHeading ? ALIKE.underOneHeading : ALIKE.usually);
  if (!isAlike && a.key !== b.key) return 0;
  return likeness + (a.key === b.key ? BONUS.label : 0) + (hasHeading ? BONUS.heading : 0);
}

/** Beyond this many comparisons, labels go first. */
const MOST_COMPARISONS = 100_000;

export function pairRequirements<A extends Pairable, B extends Pairable>(before: A[], after: B[]): Map<A, B> {
  const pairs = bySameWords(before, after);
  if (pairs.size === before.length) return pairs;
  const taken = new Set(pairs.values());
  const pair = (a: A, b: B) => {
    if (pairs.has(a) || taken.has(b)) return;
    pairs.set(a, b);
    taken.add(b);
  };
  const left = (): [A[], B[]] => [before.filter((a) => !pairs.has(a)), after.filter((b) => !taken.has(b))];
  const isTooMany = ([olds, news]: [A[], B[]]) => olds.length * news.length > MOST_COMPARISONS;

  if (isTooMany(left())) for (const [a, b] of pairUp(...left(), [[({ key }) => key, ({ key }) => key]])) pair(a, b);
  const [olds, news] = left();
  if (!olds.length || isTooMany([olds, news])) return pairs;
  const sketches = news.map(sketchOfItem);
  const scored = olds.flatMap((a) => {
    const sketch = sketchOfItem(a);
    return news.map((b, i) => ({ a, b, score: scoreOf(a, b, sketch, sketches[i]!) })).filter(({ score }) => score > 0);
  });
  for (const { a, b } of scored.sort((x, y) => y.score - x.score)) pair(a, b);
  return pairs;
}

export interface Rewording {
  label: string;
  before: string;
  after: string;
}

/** The requirements that both versions have, in other words. */
export function rewordedBetween(earlier: SpecText, later: SpecText): Rewording[] {
  const [before, after] = [requirementsOf(earlier), requirementsOf(later)];
  const pairs = before.isLabelled === after.isLabelled ? [...pairRequirements(before.items, after.items)] : [];
  return pairs
    .filter(([old, now]) => old.print !== now.print)
    .sort(([, a], [, b]) => a.line - b.line)
    .map(([old, now]) => ({ label: now.label, before: old.text, after: now.text }));
}
