import { literalPattern, oneLine } from '../model/wording.js';

/** Words, and phrases in double quotes. Nothing else in a query is syntax. */
export function searchTerms(query: string): string[] {
  const text = query
    .normalize('NFC')
    .replace(/[“”]/g, '"')
    .replace(/\p{Cc}/gu, ' ');
  const terms = [...text.matchAll(/(?<!\S)"([^"]+)"(?!\S)|\S+/g)].map(([whole, phrase]) =>
    oneLine(phrase ?? (whole.replace(/^"|"$/g, '') || whole)),
  );
  return [...new Set(terms.filter(Boolean))].slice(0, 30);
}

const ACCENTED = /[\u00c0-\u024f\u1e00-\u1eff]/g;
const bare = (char: string) => char.normalize('NFD')[0]!;

export const unaccented = (text: string) => text.normalize('NFC').replace(ACCENTED, bare);

/** Lower case with no accents; every character stays in its place. */
export const folded = (text: string) => text.replace(ACCENTED, bare).toLowerCase();

export interface Snippet {
  text: string;
  /** The start and end in `text` of each match. */
  highlights: [number, number][];
}

export function highlighted(text: string, terms: string[]): Snippet {
  const [haystack, marks] = [folded(text), Array<boolean>(text.length).fill(false)];
  for (const term of terms.map(folded)) {
    for (let at = haystack.indexOf(term); at >= 0; at = haystack.indexOf(term, at + term.length))
      marks.fill(true, at, at + term.length);
  }
  const runs = [...marks.map(Number).join('').matchAll(/1+/g)];
  return { text, highlights: runs.map((run) => [run.index, run.index + run[0].length]) };
}

const [BEFORE, LENGTH] = [40, 160];

/** The part of a body around the line that has most of the terms; null when it has none. */
export function snippetOf(body: string, terms: string[]): (Snippet & { line: number }) | null {
  const composed = body.normalize('NFC');
  const [lines, plain] = [composed.split('\n'), folded(composed)];
  const wanted = terms.map(folded);
  // A phrase may be wrapped over two lines, and its first word still finds the place.
  const firsts = wanted.map((term) => term.split(' ')[0]!);
  const scoreOf = (line: string) =>
    wanted.reduce((sum, term, i) => sum + (line.includes(term) ? 2 : Number(line.includes(firsts[i]!))), 0);
  const mayScore = new RegExp(firsts.map(literalPattern).join('|'));
  let [best, top] = [0, 0];
  plain.split('\n').forEach((line, i) => {
    const score = mayScore.test(line) ? scoreOf(line) : 0;
    if (score > top) [best, top] = [i, score];
  });
  if (!top) return null;
  const text = oneLine(lines.slice(best, best + 2).join(' '));
  const found = [wanted, firsts].flatMap((list) =>
    list
      .map((term) => folded(text).indexOf(term))
      .filter((at) => at >= 0)
      .sort((a, b) => a - b),
  );
  const start = Math.max(0, found[0]! - BEFORE);
  const piece = text.slice(start, start + LENGTH).replace(/^[\udc00-\udfff]|[\ud800-\udbff]$/g, '');
  return {
    ...highlighted(`${start ? '…' : ''}${piece}${start + LENGTH < text.length ? '…' : ''}`, terms),
    line: best + 1,
  };
}
