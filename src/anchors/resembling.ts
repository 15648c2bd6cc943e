import { anchoredText, type Anchor } from './anchor.js';
import type { Document, Row } from './document.js';
import { essence, gramsOf, likenessOf } from './likeness.js';

/** Text this long is not the same by chance. */
export const DISTINCTIVE = 20;

/** The lines that are at all like the anchored text: likest first, then nearest to where it was. */
export function resembling(anchor: Anchor, document: Document): { row: Row; alike: number }[] {
  const { text, partial } = anchoredText(anchor);
  const said = essence(text);
  const grams = gramsOf(said);
  const counts = document.overlap(grams);
  const likenessTo = (row: Row) => {
    const shared = counts[row.index]!;
    if (row.essence === said || (partial && shared >= grams.size - 2 && row.essence.includes(said))) return 1;
    const size = partial ? Math.min(row.grams.size, grams.size * 1.5) : row.grams.size;
    return Math.min(0.99, likenessOf(shared, grams.size, size));
  };
  const distance = (row: Row) => Math.abs(row.line - Number(anchor.line_number));
  return document.rows
    .filter((row) => counts[row.index]! >= grams.size / 8)
    .map((row) => ({ row, alike: likenessTo(row) }))
    .filter(({ alike }) => alike > 0.2)
    .sort((a, b) => b.alike - a.alike || distance(a.row) - distance(b.row));
}

/** Finds text that is unchanged but for where its lines break. */
export function rewrapped(said: string, { rows }: Document): Row | undefined {
  if (said.length < DISTINCTIVE) return undefined;
  const whole = rows.map((row) => row.essence).join('');
  const start = whole.indexOf(said);
  if (start < 0 || whole.includes(said, start + 1)) return undefined;
  let offset = 0;
  const parts = rows.flatMap((row) => {
    const length = Math.min(offset + row.essence.length, start + said.length) - Math.max(offset, start);
    offset += row.essence.length;
    return length > 0 ? { row, length } : [];
  });
  const holdsMuch = parts.find(({ row, length }) => length * 2 >= Math.min(row.essence.length, said.length));
  return (holdsMuch ?? parts.reduce((a, b) => (b.length > a.length ? b : a))).row;
}
