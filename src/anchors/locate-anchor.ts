import { once } from '../model/collections.js';
import { anchoredText, type Anchor, type AnchorLocation } from './anchor.js';
import { documentOf, type Document, type Row } from './document.js';
import { essence, fingerprint, gramsOf, likenessOf } from './likeness.js';
import { MOST_LOOKALIKES, closedGapFit, fitting, neighboursOf, type Fit, type Neighbour } from './surroundings.js';

interface Candidate {
  row: Row;
  /** How like the anchored text it is; 1 only for the same text. */
  alike: number;
  fit: Fit;
}

/** Enough to find the best, and few enough that a file of one repeated line stays quick. */
const MOST_CANDIDATES = 150;
/** Text this long is not the same by chance. */
const DISTINCTIVE = 20;

function wasALookalike({ lookalikes }: Anchor, row: Row): boolean {
  const print = lookalikes && fingerprint(row.essence);
  return (
    Boolean(print) &&
    String(lookalikes)
      .split(' ')
      .some((known) => known && print!.startsWith(known))
  );
}

function candidatesFor(anchor: Anchor, document: Document): Candidate[] {
  const { text, partial } = anchoredText(anchor);
  const said = essence(text);
  const grams = gramsOf(said);
  const counts = document.overlap(grams);
  const likenessTo = (row: Row) => {
    if (row.essence === said || (partial && counts[row.index]! >= grams.size - 2 && row.essence.includes(said)))
      return 1;
    return Math.min(
      0.99,
      likenessOf(counts[row.index]!, grams.size, partial ? Math.min(row.grams.size, grams.size * 1.5) : row.grams.size),
    );
  };
  const distance = (row: Row) => Math.abs(row.line - Number(anchor.line_number));
  const fitOf = fitting(anchor, document);
  return document.rows
    .filter((row) => counts[row.index]! >= grams.size / 8)
    .map((row) => ({ row, alike: likenessTo(row) }))
    .filter(({ row, alike }) => alike === 1 || (alike > 0.2 && !wasALookalike(anchor, row)))
    .sort((a, b) => b.alike - a.alike || distance(a.row) - distance(b.row))
    .slice(0, MOST_CANDIDATES)
    .map((each) => ({ ...each, fit: fitOf(each.row) }));
}

const scoreOf = ({ alike, fit }: Candidate) => alike + 0.8 * fit.total;

/** What speaks for its having been deleted. */
interface Signs {
  gapFit: () => number;
  /** A line that resembled it has changed or gone too, or there were too many to tell. */
  isSiblingGone: () => boolean;
}

function signsOf(anchor: Anchor, document: Document): Signs {
  const isSiblingGone = () => {
    const known = String(anchor.lookalikes ?? '')
      .split(' ')
      .filter(Boolean);
    const present = new Set(document.rows.map((row) => fingerprint(row.essence).slice(0, known[0]?.length)));
    return Boolean(anchor.twins) || known.length >= MOST_LOOKALIKES || known.some((print) => !present.has(print));
  };
  return { gapFit: once(() => closedGapFit(anchor, document)), isSiblingGone: once(isSiblingGone) };
}

/** Whether a line with the same text is the anchored one, and not a twin of it. */
function isTheSameLine(anchor: Anchor, { gapFit }: Signs, { row, fit }: Candidate, same: Row[]): boolean {
  const [, count, twinFit] = Array.isArray(anchor.twins) ? anchor.twins : [];
  if (count === undefined) return (same.length === 1 && row.essence.length >= DISTINCTIVE / 2) || fit.total >= 0.15;
  // While no twin has gone, the one that fits best is it. Otherwise it must fit better than any other ever did.
  if (same.length >= count) return fit.total >= 0.15;
  // When a whole section goes, the twin in the next one inherits its neighbours, but not its heading.
  if (fit.heading < 0.5 || gapFit() > fit.before + fit.after) return false;
  return fit.total > Number(twinFit) / 100 + 0.05 || (fit.total === 1 && row.line === anchor.line_number);
}

/** The less of the text is left, the more its surroundings must agree. */
function isReworded(anchor: Anchor, { gapFit, isSiblingGone }: Signs, { alike, fit, row }: Candidate): boolean {
  // A line that is no more like it than a sibling was may be that sibling, edited. The further ahead, the less doubt.
  const lead = alike - (anchor.twins ? 1 : (anchor.closest ?? 0) / 100);
  const benefit = lead < 0.15 && isSiblingGone() ? Math.max(0, lead * 4) : 0.6;
  const own = fit.before + fit.after;
  if (gapFit() > own + benefit || (!benefit && (own < 0.5 || (fit.heading < 0.5 && gapFit() > 1.5)))) return false;
  const [most, least] = [Math.max(fit.before, fit.after), Math.min(fit.before, fit.after)];
  const sides = Math.sqrt(most) * 0.6 + Math.sqrt(least) * 0.25 + fit.heading * 0.15;
  return alike >= (row.essence.length >= DISTINCTIVE ? 0.8 : 0.9) - 0.5 * sides;
}

/** Finds text that is unchanged but for where its lines break. */
function rewrapped(anchor: Anchor, { rows }: Document): Row | undefined {
  const said = essence(anchoredText(anchor).text);
  if (said.length < DISTINCTIVE || anchor.twins) return undefined;
  const whole = rows.map((row) => row.essence).join('');
  const start = whole.indexOf(said);
  if (start < 0 || whole.includes(said, start + 1)) return undefined;
  let offset = 0;
  const parts = rows.flatMap((row) => {
    const length = Math.min(offset + row.essence.length, start + said.length) - Math.max(offset, start);
    offset += row.essence.length;
    return length > 0 ? { row, length } : [];
  });
  if (parts.length === 1 && wasALookalike(anchor, parts[0]!.row)) return undefined;
  const holdsMuch = parts.find(({ row, length }) => length * 2 >= Math.min(row.essence.length, said.length));
  return (holdsMuch ?? parts.reduce((a, b) => (b.length > a.length ? b : a))).row;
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
  const said = essence(text);
  const same =
    anchor.line_text === undefined
      ? candidates.filter(({ alike }) => alike === 1).map(({ row }) => row)
      : document.rows.filter((row) => row.essence === said);
  const [place, count] = Array.isArray(anchor.twins) ? anchor.twins : [];
  const inOldPlace = ({ row }: Candidate) => Number(same.length === count && same[place! - 1] === row);
  const rank = (each: Candidate) =>
    scoreOf(each) +
    0.1 * inOldPlace(each) +
    0.02 * Number(each.row.text === text) +
    0.3 * Number(each.alike === 1 && !count);
  const ranked = candidates.sort((a, b) => rank(b) - rank(a));

  const signs = signsOf(anchor, document);
  const [best, second] = ranked.filter((each) =>
    each.alike === 1 ? isTheSameLine(anchor, signs, each, same) : isReworded(anchor, signs, each),
  );
  // Of two identical lines that fit almost equally, either may be the one.
  const isTossUp = second?.alike === 1 && rank(best!) - rank(second) < 0.03 && best!.row.line !== anchor.line_number;
  const mayBeRewrapped = !same.length && best?.alike !== 1 && signs.gapFit() < 2;
  const row = isTossUp ? undefined : ((mayBeRewrapped ? rewrapped(anchor, document) : undefined) ?? best?.row);
  return { line: row?.line ?? null, guess: row ? null : (likeliest(anchor, document, ranked[0])?.line ?? null) };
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
