import { anchoredText, type Anchor, type AnchorLocation } from './anchor.js';
import { documentOf, type Document, type Row } from './document.js';
import { candidatesFor, oddsOf, type Candidate } from './signs.js';
import { fitting, neighboursOf, type Neighbour } from './surroundings.js';

const scoreOf = ({ alike, fit }: Candidate) => alike + 0.8 * fit.total;

/** The one that is likelier than all the others, and than the line's being gone, put together. */
function winnerOf(candidates: Candidate[]): Candidate | undefined {
  const odds = candidates.map(({ signs }) => oddsOf(signs));
  const all = odds.reduce((a, b) => a + b, 1);
  return candidates.find(({ isSure }) => isSure) ?? candidates.find((_, i) => odds[i]! > all / 2);
}

/** sudocode 0.2 could anchor to a blank line, which only its surroundings can find again. */
function blankLine(anchor: Anchor, document: Document): number | null {
  const fitOf = fitting(anchor, document);
  const gaps = document.rows.slice(1).filter((row) => row.line - document.rows[row.index - 1]!.line > 1);
  const scored = gaps.map((row) => ({
    line: row.line - 1,
    score: fitOf(row).before + fitOf(document.rows[row.index - 1]!).after,
  }));
  const [best, second] = scored.sort((a, b) => b.score - a.score);
  return best && best.score > 1.2 && best.score - (second?.score ?? 0) > 0.1 ? best.line : null;
}

/** Where the anchored line is, and the likeliest line when it cannot be told. */
export function search(anchor: Anchor, body: string): { line: number | null; guess: number | null } {
  const document = documentOf(body);
  const { text } = anchoredText(anchor);
  if (!text) return { line: blankLine(anchor, document), guess: null };
  const candidates = candidatesFor(anchor, document);
  const line = winnerOf(candidates)?.row.line ?? null;
  const closest = () => candidates.sort((a, b) => scoreOf(b) - scoreOf(a))[0];
  return { line, guess: line ? null : (likeliest(anchor, document, closest())?.line ?? null) };
}

/** The line that best resembles the text or, failing that, stands where it stood. */
function likeliest(anchor: Anchor, document: Document, closest: Candidate | undefined): Row | undefined {
  if (closest && scoreOf(closest) > 0.7) return closest.row;
  const fitOf = fitting(anchor, document);
  const beside = ([nearest]: Neighbour[], step: number) =>
    document.rows
      .filter((row) => nearest?.likenessTo(row) === 1)
      .slice(0, 5)
      .map((row) => document.rows[row.index + step] ?? row);
  const near = [...beside(neighboursOf(anchor, 'before'), 1), ...beside(neighboursOf(anchor, 'after'), -1)];
  const heading = document.rows.find((row) => row.heading?.text === anchor.section_heading);
  return near.sort((a, b) => fitOf(b).total - fitOf(a).total)[0] ?? heading;
}

/** Where an anchor's line is in today's body. A wrong line is worse than none, so in doubt it is stale. */
export function locateAnchor(anchor: Anchor, body: string): AnchorLocation {
  return locationAt(anchor, body, search(anchor, body).line);
}

export function locationAt(anchor: Anchor, body: string, line: number | null): AnchorLocation {
  if (line === null) return { status: 'stale', line };
  const { text, partial } = anchoredText(anchor);
  const now = documentOf(body).lines[line - 1]!.trim();
  return {
    status: line === anchor.line_number && (partial ? now.includes(text) : now === text) ? 'valid' : 'relocated',
    line,
  };
}
