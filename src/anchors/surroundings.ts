import type { Anchor } from './anchor.js';
import type { Document, Row } from './document.js';
import { essence, fingerprint, gramsOf, likeness, sharedGrams, sketchLikeness, sketchOf } from './likeness.js';

export const NEIGHBOURS = 3;
export const NEIGHBOUR_CHARS = 100;
/** How far a neighbour may have been pushed by new lines. */
const REACH = 6;
/** Among siblings, every line resembles every neighbour, so only an unchanged one counts in full. */
const REWORDED_NEIGHBOUR = 0.7;

/** How well the lines above and below a row, and its heading, match an anchor's; each from 0 to 1. */
export interface Fit {
  before: number;
  after: number;
  heading: number;
  total: number;
}

const gramsOfText = (text: string) => gramsOf(essence(text));
const clippedGrams = (row: Row) =>
  row.text.length > NEIGHBOUR_CHARS ? gramsOfText(row.text.slice(0, NEIGHBOUR_CHARS)) : row.grams;

/** A fence or a brace says less about a place than a sentence does. */
const SAYS_LITTLE = 6;

function exactPrint(text: string): string {
  const said = essence(text.slice(0, NEIGHBOUR_CHARS));
  return fingerprint(said).slice(0, said.length < SAYS_LITTLE ? 2 : 3);
}

/** What the short form keeps of a neighbour: a fingerprint and, unless it says little, a sketch. */
export function neighbourPrint(text: string): string {
  const print = exactPrint(text);
  return print.length < 3 ? print : print + sketchOf(gramsOfText(text.slice(0, NEIGHBOUR_CHARS)));
}

function ofRow(compute: (text: string) => string): (row: Row) => string {
  const known = new WeakMap<Row, string>();
  return (row) => known.get(row) ?? known.set(row, compute(row.text)).get(row)!;
}
const [printOf, wholePrintOf] = [ofRow(exactPrint), ofRow(neighbourPrint)];

export interface Neighbour {
  weight: number;
  likenessTo(row: Row): number;
}

/** Nearest first. */
export function neighboursOf(anchor: Anchor, side: 'before' | 'after'): Neighbour[] {
  const strings = (value: unknown) => (Array.isArray(value) ? value.slice(0, 10).map(String) : []);
  const all: Neighbour[] = [
    ...strings(anchor[`prints_${side}`]).map((print) => ({
      weight: print.length < 3 ? 0.35 : 1,
      likenessTo: (row: Row) =>
        wholePrintOf(row) === print ? 1 : Math.min(0.95, sketchLikeness(print.slice(3), wholePrintOf(row).slice(3))),
    })),
    ...strings(anchor[`lines_${side}`])
      .map(gramsOfText)
      .map((grams) => ({
        weight: Math.min(1, 0.2 + grams.size / 20),
        likenessTo: (row: Row) => likeness(grams, clippedGrams(row)),
      })),
  ];
  return side === 'before' ? all.reverse() : all;
}

function sideFit({ rows }: Document, neighbours: Neighbour[], step: 1 | -1): (row: Row) => number {
  return (row) => {
    // Being first or last in the document is a neighbour too.
    if (!neighbours.length) return rows[row.index + step] ? 0 : 1;
    let [score, total] = [0, 0];
    neighbours.forEach((neighbour, place) => {
      const weight = neighbour.weight / (place + 1);
      let best = 0;
      for (let distance = 0; distance < REACH && best < 1; distance++) {
        const other = rows[row.index + step * (distance + 1)];
        const alike = other ? neighbour.likenessTo(other) : 0;
        if (alike > 0.35)
          best = Math.max(
            best,
            (alike < 1 ? alike * REWORDED_NEIGHBOUR : 1) *
              (distance === place ? 1 : 0.85 - 0.07 * Math.abs(distance - place)),
          );
      }
      score += weight * best;
      total += weight;
    });
    return score / total;
  };
}

/** sudocode 0.2 kept only some 50 characters from each side. */
function shortSideFit({ rows }: Document, context: string, step: 1 | -1): (row: Row) => number {
  const squeezed = (text: string) => text.toLowerCase().replace(/\s+/g, '');
  const grams = gramsOf(squeezed(context));
  return (row) => {
    if (!grams.size) return rows[row.index + step] ? 0 : 1;
    const near =
      step < 0
        ? rows.slice(Math.max(0, row.index - REACH), row.index)
        : rows.slice(row.index + 1, row.index + 1 + REACH);
    const text = squeezed(near.map((each) => each.text).join(''));
    const share = (length: number) =>
      sharedGrams(grams, gramsOf(step < 0 ? text.slice(-length) : text.slice(0, length))) / grams.size;
    return Math.max(share(grams.size + 5), 0.7 * share(grams.size * 3)) ** 2;
  };
}

export function fitting(anchor: Anchor, document: Document): (row: Row) => Fit {
  const full = typeof anchor.line_text === 'string';
  const [above, below] = full
    ? [sideFit(document, neighboursOf(anchor, 'before'), -1), sideFit(document, neighboursOf(anchor, 'after'), 1)]
    : [
        shortSideFit(document, String(anchor.context_before ?? ''), -1),
        shortSideFit(document, String(anchor.context_after ?? ''), 1),
      ];
  const title = gramsOfText(String(anchor.section_heading ?? ''));
  return (row) => {
    const heading = title.size ? likeness(title, gramsOfText(row.heading?.text ?? '')) : Number(!row.heading);
    const [before, after] = [above(row), below(row)];
    return { before, after, heading, total: 0.4 * before + 0.4 * after + 0.2 * heading };
  };
}

/** How well the anchor's neighbours fit, from 0 to 2, at the best place with no line between them: where it was deleted. */
export function closedGapFit(anchor: Anchor, document: Document): number {
  const { rows } = document;
  const fitOf = fitting(anchor, document);
  const gaps = new Set<number>();
  for (const side of ['before', 'after'] as const) {
    const texts = anchor[`lines_${side}`];
    const known = anchor[`prints_${side}`] ?? (Array.isArray(texts) ? texts.map(String).map(exactPrint) : []);
    known.forEach((print, i) => {
      const found = rows.filter((row) => printOf(row) === print.slice(0, 3)).slice(0, 20);
      for (const { index } of found) gaps.add(side === 'before' ? index + known.length - i : index - i);
    });
  }
  const sides = (gap: number) =>
    fitOf({ ...rows[0]!, index: gap }).before + fitOf({ ...rows[0]!, index: gap - 1 }).after;
  return Math.max(0, ...[...gaps].map(sides));
}
