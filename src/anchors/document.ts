import { splitLines } from '../formats/encoding.js';
import { headingsIn, type Heading } from '../model/scan-markdown.js';
import { addTo } from '../model/collections.js';
import { essence, gramsOf } from './likeness.js';

/** A line that is not blank. */
export interface Row {
  /** Its place among such lines, and its line number in the body. */
  index: number;
  line: number;
  text: string;
  essence: string;
  grams: Set<string>;
  heading: Heading | null;
}

export interface Document {
  lines: string[];
  rows: Row[];
  /** For each row, how many of these grams it has. */
  overlap(grams: Set<string>): Uint16Array;
}

function build(body: string): Document {
  const lines = splitLines(body);
  const headings = new Map(headingsIn(lines).map((each) => [each.line, each]));
  const rows: Row[] = [];
  const postings = new Map<string, number[]>();
  let heading: Row['heading'] = null;
  lines.forEach((text, i) => {
    if (!text.trim()) return;
    heading = headings.get(i + 1) ?? heading;
    const said = essence(text);
    const row = { index: rows.length, line: i + 1, text: text.trim(), essence: said, grams: gramsOf(said), heading };
    for (const gram of row.grams) addTo(postings, gram, row.index);
    rows.push(row);
  });
  const overlap = (grams: Set<string>) => {
    const counts = new Uint16Array(rows.length);
    for (const gram of grams) for (const index of postings.get(gram) ?? []) counts[index]!++;
    return counts;
  };
  return { lines, rows, overlap };
}

let latest: { body: string; document: Document } | undefined;

/** Anchors come in batches for one body, so the last one stays indexed. */
export function documentOf(body: string): Document {
  if (latest?.body !== body) latest = { body, document: build(body) };
  return latest.document;
}
