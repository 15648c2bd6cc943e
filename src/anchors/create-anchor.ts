import { SudocodeError } from '../model/errors.js';
import { snippetOf } from '../model/feedback.js';
import { clip } from '../model/wording.js';
import { LINE_CHARS, type Anchor } from './anchor.js';
import { documentOf, type Document, type Row } from './document.js';
import { fingerprint, likenessOf } from './likeness.js';
import { MOST_LOOKALIKES, NEIGHBOURS, NEIGHBOUR_CHARS, fitting } from './surroundings.js';

const SNIPPET_CHARS = 50;

/** A blank line stands for the nearest text; of two, the one below. */
function nearestRow({ rows, lines }: Document, line: number): Row {
  if (!Number.isInteger(line) || line < 1 || line > lines.length || !rows.length) {
    const range = rows.length ? `lines 1 to ${lines.length}` : 'no text';
    throw new SudocodeError(
      'bad_line',
      `There is no line ${line} to anchor to: the body has ${range}.`,
      'Choose a line of the body.',
    );
  }
  return rows.reduce((best, row) => (Math.abs(row.line - line) <= Math.abs(best.line - line) ? row : best));
}

function lookalikesOf(document: Document, row: Row): Pick<Anchor, 'lookalikes' | 'closest'> {
  const counts = document.overlap(row.grams);
  const others = document.rows
    .map((other) => ({ other, alike: likenessOf(counts[other.index]!, row.grams.size, other.grams.size) }))
    .filter(({ other, alike }) => alike > 0.3 && other.essence !== row.essence)
    .sort((a, b) => b.alike - a.alike);
  const prints = [...new Set(others.map(({ other }) => fingerprint(other.essence)))].slice(0, MOST_LOOKALIKES);
  return others[0] ? { lookalikes: prints.join(' '), closest: Math.round(others[0].alike * 100) } : {};
}

/** Anchors to a line of a body, counted from 1. */
export function createAnchor(body: string, line: number): Anchor {
  const document = documentOf(body);
  const row = nearestRow(document, line);
  const { lines, rows } = document;
  const texts = (from: number, to: number) =>
    rows.slice(Math.max(0, from), to).map(({ text }) => clip(text, NEIGHBOUR_CHARS, ''));
  const joined = (from: number, to: number) => lines.slice(Math.max(0, from), to).join(' ').trim();
  const anchor: Anchor = {
    ...(row.heading && { section_heading: row.heading.text, section_level: row.heading.level }),
    line_number: row.line,
    ...(row.heading && { line_offset: row.line - row.heading.line }),
    text_snippet: snippetOf(row.text),
    context_before: joined(row.line - 6, row.line - 1)
      .slice(-SNIPPET_CHARS)
      .toWellFormed()
      .trim(),
    context_after: clip(joined(row.line, row.line + 5), SNIPPET_CHARS, '').trim(),
    content_hash: fingerprint(row.text) + fingerprint(row.essence),
    anchor_status: 'valid',
    original_location: { line_number: row.line, ...(row.heading && { section_heading: row.heading.text }) },
    line_text: clip(row.text, LINE_CHARS, ''),
    lines_before: texts(row.index - NEIGHBOURS, row.index),
    lines_after: texts(row.index + 1, row.index + 1 + NEIGHBOURS),
    ...lookalikesOf(document, row),
  };
  const twins = rows.filter((other) => other.essence === row.essence);
  if (twins.length > 1) {
    const fitOf = fitting(anchor, document);
    const fit = twins.reduce((best, other) => (other === row ? best : Math.max(best, fitOf(other).total)), 0);
    anchor.twins = [twins.indexOf(row) + 1, twins.length, Math.round(fit * 100)];
  }
  return anchor;
}
