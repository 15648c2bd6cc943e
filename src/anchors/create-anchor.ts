import { SudocodeError } from '../model/errors.js';
import { snippetOf } from '../model/feedback.js';
import { clip } from '../model/wording.js';
import { LINE_CHARS, type Anchor } from './anchor.js';
import { documentOf, type Document, type Row } from './document.js';
import { fingerprint } from './likeness.js';
import { noteRivals } from './rivals.js';
import { NEIGHBOURS, NEIGHBOUR_CHARS, fitting } from './surroundings.js';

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
  };
  const same = rows.filter((other) => other.essence === row.essence);
  const fitOf = fitting(anchor, document);
  const twins = same
    .flatMap((twin) => (twin === row ? [] : { twin, fit: fitOf(twin).total }))
    .sort((a, b) => b.fit - a.fit);
  if (twins[0]) anchor.twins = [same.indexOf(row) + 1, same.length, Math.round(twins[0].fit * 100)];
  return {
    ...anchor,
    ...noteRivals(
      document,
      row,
      twins.map(({ twin }) => twin),
    ),
  };
}
