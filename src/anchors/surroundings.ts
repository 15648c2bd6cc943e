import type { Anchor } from './anchor.js';
import type { Document, Row } from './document.js';
import { essence, gramsOf, likeness, sharedGrams } from './likeness.js';

export const NEIGHBOURS = 3;
export const NEIGHBOUR_CHARS = 100;
/** How far a neighbour may have been pushed by new lines. */
const REACH = 6;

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

function sideFit({ rows }: Document, neighbours: Set<string>[], step: 1 | -1): (row: Row) => number {
  return (row) => {
    // Being first or last in the document is a neighbour too.
    if (!neighbours.length) return rows[row.index + step] ? 0 : 1;
    let [score, total] = [0, 0];
    neighbours.forEach((grams, place) => {
      // A fence or a brace says less about a place than a sentence does.
      const weight = Math.min(1, 0.2 + grams.size / 20) / (place + 1);
      let best = 0;
      for (let distance = 0; distance < REACH && best < 1; distance++) {
        const other = rows[row.index + step * (distance + 1)];
        const alike = other ? likeness(grams, clippedGrams(other)) : 0;
        if (alike > 0.35)
          best = Math.max(best, alike * (distance === place ? 1 : 0.85 - 0.07 * Math.abs(distance - place)));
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
  const strings = (value: unknown) => (Array.isArray(value) ? value.slice(0, 10).map(String) : []);
  const full = typeof anchor.line_text === 'string';
  const [above, below] = full
    ? [
        sideFit(document, strings(anchor.lines_before).reverse().map(gramsOfText), -1),
        sideFit(document, strings(anchor.lines_after).map(gramsOfText), 1),
      ]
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
