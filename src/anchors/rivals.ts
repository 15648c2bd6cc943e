import type { Anchor } from './anchor.js';
import type { Document, Row } from './document.js';
import { fingerprint, likenessOf } from './likeness.js';

// A rival is a line that could be taken for the anchored one once that is gone, so the anchor notes what tells them apart.
// A twin has the same text, and its note is a neighbour on each side: "1ab3cd" is "ab" one line up and "cd" three down.
// A lookalike's note is its likeness in tenths, a word that only it has, and a word that only the anchored line has.

export const LOOKALIKE_DIGITS = 4;
const [MOST_LOOKALIKES, MOST_NOTED, FURTHEST, TWIN_NOTE] = [12, 6, 9, 6];
const NONE = '__';

const tag = (text: string | undefined) =>
  text === undefined ? NONE : (parseInt(fingerprint(text), 16) % 36 ** 2).toString(36).padStart(2, '0');

/** Each ideograph counts as one. */
const wordsOf = ({ text }: Row) => text.toLowerCase().match(/[a-z\d\xc0-\u1fff]+|[\u2e80-\uffff]/g) ?? [];

function wordOnlyIn(row: Row, other: Row): string {
  const shared = new Set<string>(wordsOf(other));
  const own = wordsOf(row).filter((word) => !shared.has(word));
  return tag(own.sort((a, b) => b.length - a.length)[0]);
}

function neighbourOnlyOf({ rows }: Document, twin: Row, row: Row, step: 1 | -1): string {
  for (let distance = 1; distance <= FURTHEST; distance++) {
    const [theirs, ours] = [twin, row].map(({ index }) => rows[index + step * distance]);
    if (theirs && theirs !== row && theirs.essence !== ours?.essence && theirs.essence.length > 3)
      return distance + tag(theirs.essence);
  }
  return `0${NONE}`;
}

/** One of each text, likest first. */
function lookalikesOf(document: Document, row: Row): { other: Row; alike: number }[] {
  const [counts, seen] = [document.overlap(row.grams), new Set([row.essence])];
  return document.rows
    .map((other) => ({ other, alike: likenessOf(counts[other.index]!, row.grams.size, other.grams.size) }))
    .filter(({ other, alike }) => alike > 0.3 && !seen.has(other.essence) && seen.add(other.essence))
    .sort((a, b) => b.alike - a.alike)
    .slice(0, MOST_LOOKALIKES);
}

/** `twins` come likeliest first. */
export function noteRivals(document: Document, row: Row, twins: Row[]): Partial<Anchor> {
  const lookalikes = lookalikesOf(document, row);
  const notes = [
    ...twins
      .slice(0, MOST_NOTED)
      .map((twin) => neighbourOnlyOf(document, twin, row, -1) + neighbourOnlyOf(document, twin, row, 1)),
    ...lookalikes
      .slice(0, MOST_NOTED)
      .map(({ other, alike }) => Math.min(9, Math.floor(alike * 10)) + wordOnlyIn(other, row) + wordOnlyIn(row, other)),
  ];
  return {
    ...(lookalikes[0] && {
      lookalikes: lookalikes.map(({ other }) => fingerprint(other.essence)).join(' '),
      closest: Math.round(lookalikes[0].alike * 100),
    }),
    ...(notes.length > 0 && { rivals: notes.join(' ') }),
  };
}

/** From 0 to 2: on how many sides a row has the twin's neighbour. */
function placeFit({ rows }: Document, note: string, row: Row): number {
  const side = (part: string, step: number) => {
    const distance = Number(part[0]);
    const isAt = (each: number) => each > 0 && tag(rows[row.index + step * each]?.essence) === part.slice(1);
    return !distance ? 0 : isAt(distance) ? 1 : isAt(distance + 1) || isAt(distance - 1) ? 0.6 : 0;
  };
  return side(note.slice(0, 3), -1) + side(note.slice(3), 1);
}

const hasWord = (row: Row, word: string) => wordsOf(row).some((each) => tag(each) === word);
const listIn = (value: unknown): string[] => (typeof value === 'string' && value.match(/\S+/g)) || [];

/** What an anchor knows of its rivals, in today's document. Those of release 1.0 have no notes. */
export function rivalsOf(anchor: Anchor, document: Document) {
  const [prints, notes] = [listIn(anchor.lookalikes), listIn(anchor.rivals)];
  const printOf = (row: Row) => fingerprint(row.essence).slice(0, prints[0]?.length);
  const present = new Set(prints.length ? document.rows.map(printOf) : []);
  const described = notes.filter((note) => note.length < TWIN_NOTE);
  const lookalike = (note: string | undefined, i: number) => ({
    alike:
      i && described.length ? (Number((note ?? described.at(-1)!)[0]) + 0.5) / 10 : Number(anchor.closest ?? 0) / 100,
    isDescribed: note !== undefined,
    hasItsWord: (row: Row) => note !== undefined && hasWord(row, note.slice(1, 3)),
    lacksOurWord: (row: Row) => note !== undefined && !note.endsWith(NONE) && !hasWord(row, note.slice(3)),
  });
  return {
    twins: notes.filter((note) => note.length === TWIN_NOTE).map((note) => (row: Row) => placeFit(document, note, row)),
    /** The lookalikes that no line reads like any more: each was deleted or reworded. */
    changed: prints.flatMap((print, i) => (present.has(print) ? [] : lookalike(described[i], i))),
    /** There were too many to list. */
    isCrowded: prints.length >= MOST_LOOKALIKES,
    wasOne: (row: Row) => prints.length > 0 && prints.includes(printOf(row)),
  };
}
