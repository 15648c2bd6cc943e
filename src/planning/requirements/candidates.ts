import { LABEL, readLabel, type Label } from './labels.js';
import type { Block, Heading, Paragraph, Table } from './outline.js';

// The places where a label leads a heading, a list item, a paragraph or a table cell. Any of them may define a requirement.

/** The lines of a requirement, counted from 0. */
export interface Span {
  label: string;
  start: number;
  end: number;
  /** Its first line without what only names it. */
  rest: string;
  under: Heading | undefined;
  /** Its label is a name, such as a heading. */
  isNamed?: true;
}

export interface Candidate extends Span, Label {
  form: 'heading' | 'block' | 'row';
  /** Emphasis or punctuation sets the label apart from its text. */
  isMarked: boolean;
  /** The label is a link to another site, as a ticket is. */
  isLink: boolean;
}

const MARKER = String.raw`[ \t>]{0,80}(?:#{1,6} +|(?:[-*+•]|\d{1,4}[.)])[ \t]+)?(?:\[([^\]]?)\] +)?`;
/** A section's number, a picture or an anchor may come before the label, and emphasis around it. */
const LEAD = String.raw`(?:\d{1,3}(?:\.\d{1,3}){0,5}\.? +|\p{Extended_Pictographic}\ufe0f? *|<a [^<>]{1,200}>(?:</a>)? *)?`;
const OPENING = String.raw`((?:[*_\x60[(【（「]|<[ub]>|<strong>){0,4})`;
/** `REQ 001`, with a space, is a label only in the usual families. A plain `1.2` leads Kiro's criteria. */
const ANY_LABEL = String.raw`${LABEL}|(?:N?FR|REQ|AC) \d{1,4}(?:\.\d{1,4}){0,5}(?=[:.*_])|\d{1,3}(?:\.\d{1,3}){1,4}(?=[.:)*_]{0,3} )`;
const LEADING = new RegExp(`^${MARKER}${LEAD}${OPENING}(${ANY_LABEL})`, 'u');
/** What parts a label from its text. A hyphen that touches the text is a minus sign. */
const CLOSING =
  /^(?:\]\([^()\s]{0,500}\)|<\/\w{1,6}>|[*_`\])】）」]|[:：]|\.(?!\d)|\s{1,9}(?=[:：]|[-–—]{1,2}\s)|[-–—]{1,2}(?=\s|$)|[–—](?!\d)){0,12}/;
const LIST_MARKER = /^[ \t>]*(?:[-*+•]|\d{1,9}[.)])[ \t]/;
/** `FR-1 and FR-2 are…` speaks of requirements, and so does `FR-1's`. */
const GOES_ON_AS_MENTION = new RegExp(
  String.raw`^[*_\x60]{0,3}(?:['’]s|\s{0,3}(?:[,&/]|(?<!\s)–|\.{2,3}|and|or|to|through)\s{0,3}[*_\x60]{0,3}${LABEL})`,
  'u',
);
const CONTENTS_ENTRY = /^[^[]{0,80}\[[^\]]{1,500}\]\(#[^)]{0,500}\)[\s.\d]*$/;

type Lead = Pick<Candidate, 'label' | 'rest' | 'isMarked' | 'isLink' | 'family' | 'number'>;

/** Emphasis that opens before the label may close after the title. */
function reopened(opening: string, closing: string, rest: string): string {
  const emphasis = /[*_]+/.exec(opening)?.[0];
  return emphasis && !closing.includes(emphasis) ? `${emphasis}${rest.trimStart()}` : rest;
}

function leadOf(text: string): Lead | null {
  const [naming, box, opening = '', label] = LEADING.exec(text) ?? [];
  if (!label || box === '~') return null;
  const after = text.slice(naming!.length);
  const isContentsEntry = CONTENTS_ENTRY.test(text) && (opening.includes('[') || /^\W{0,6}\[/.test(after));
  if (isContentsEntry || GOES_ON_AS_MENTION.test(after)) return null;
  const closing = CLOSING.exec(after)![0];
  return {
    label,
    ...readLabel(label)!,
    rest: reopened(opening, closing, after.slice(closing.length)),
    isMarked: opening !== '' || closing !== '',
    isLink: opening.includes('[') && /^[^\]]{0,80}\]\(\w+:/.test(after),
  };
}

const cellsOf = (row: string) =>
  row
    .trim()
    .replace(/^[ \t>]*\|?|(?<!\\)\|$/g, '')
    .split(/(?<!\\)\|/)
    .map((cell) => cell.trim());

/** Scripts that need no spaces say as much in fewer characters. */
export const isSentence = (text: string) =>
  (text.match(/\p{L}{2,}/gu)?.length ?? 0) >= 4 ||
  /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Thai}]{6}/u.test(text);

/** Columns that say how far the work is, and so are no part of what is wanted. */
const PROGRESS_COLUMN = /^\W*(status|state|progress|done|completed?|implemented|covered|coverage)\W*$/i;
const TEXT_COLUMN = /requirement|description|text|statement|criteri|title|name|summary|capabilit|feature|story/i;

function inRow(line: string, start: number, under: Heading | undefined, head: string[] = []) {
  const cells = cellsOf(line);
  const leads = cells.map(leadOf);
  // A later cell that leads with a label and goes on is that row's text.
  const column = leads.findIndex((lead, i) => lead?.family && (i === 0 || lead.isMarked || !lead.rest.trim()));
  if (column < 0) return null;
  const said = cells
    .with(column, leads[column]!.rest)
    .filter((_, i) => i === column || !PROGRESS_COLUMN.test(head[i] ?? ''));
  return {
    ...leads[column]!,
    rest: said.join(' '),
    isMarked: true,
    form: 'row' as const,
    start,
    end: start,
    under,
    column,
  };
}

function inTable(lines: string[], { start, end, under }: Table): Candidate[] {
  const head = cellsOf(lines[start]!);
  const rows = lines.slice(start + 2, end + 1).flatMap((line, i) => inRow(line, start + 2 + i, under, head) ?? []);
  const hasText =
    head.some((name, i) => i !== rows[0]?.column && TEXT_COLUMN.test(name)) ||
    rows.some(({ rest }) => isSentence(rest));
  const isStatusTable = head.some((name) => PROGRESS_COLUMN.test(name)) && !hasText;
  return isStatusTable ? [] : rows;
}

const isWhollyEmphasised = (line: string) => /^[ \t>]*(\*\*|__|<u>)(?:(?!\*\*|__).)*(\*\*|__|<\/u>):?\s*$/.test(line);

/** A line that only names a requirement, whose text is beneath it. */
const isTitle = (line: string, { rest }: Lead) =>
  isWhollyEmphasised(line) ||
  /[:：][*_\s]{0,9}$/.test(line) ||
  (!/[.!?。][*_"')\s]{0,9}$/.test(line) && rest.length < 80);

/** How far a labelled paragraph goes on: through the lists that follow it or, under a title, up to the next title. */
function reachOf(lines: string[], blocks: Block[], at: number, hasTitle: boolean): number {
  const { end: ownEnd, limit, depth } = blocks[at] as Paragraph;
  let end = ownEnd;
  for (let i = at + 1; i < blocks.length && blocks[i]!.start <= limit; i++) {
    const block = blocks[i]!;
    if (block.start <= end) continue;
    const line = lines[block.start]!;
    if (block.type === 'heading' || block.type === 'rule' || (!hasTitle && block.type !== 'list')) break;
    const isNextTitle =
      block.type === 'paragraph' && block.depth === depth && isWhollyEmphasised(line) && !/:[*_\s]{0,9}$/.test(line);
    if (isNextTitle || (leadOf(line)?.isMarked && (block.type === 'paragraph' || !hasTitle))) break;
    end = block.end;
  }
  return end;
}

function inParagraph(lines: string[], blocks: Block[], at: number): Candidate[] {
  const { start, end, under, item } = blocks[at] as Paragraph;
  const found: Candidate[] = [];
  // A wrapped line may happen to begin with a label.
  const beginsAnew = (i: number, lead: Lead) => {
    if (i === start || LIST_MARKER.test(lines[i]!)) return true;
    const followsAnEnd = /[.:!?*]\s{0,9}$/.test(lines[i - 1]!);
    const followsItsLike = !item && found.at(-1)?.start === i - 1 && found.at(-1)!.family === lead.family;
    return followsItsLike || (lead.isMarked && (followsAnEnd || found.length > 0)) || (!lead.family && followsAnEnd);
  };
  for (let i = start; i <= end; i++) {
    const line = lines[i]!;
    const row = line.trimStart().startsWith('|') && inRow(line, i, under);
    const lead = row || leadOf(line);
    if (!lead || !(row || beginsAnew(i, lead))) continue;
    if (found.length) found.at(-1)!.end = i - 1;
    found.push(row || { ...lead, form: 'block', start: i, end: item?.end ?? end, under });
  }
  const last = found.at(-1);
  if (last?.form === 'block' && !item) {
    const line = lines[last.start]!;
    last.end = reachOf(lines, blocks, at, last.start === end ? isTitle(line, last) : isWhollyEmphasised(line));
  }
  return found;
}

function inHeading({ start, end, text, parent }: Heading): Candidate[] {
  const lead = leadOf(text.split('\n')[0]!);
  // A plain number there is a section's.
  return lead?.family ? [{ ...lead, isMarked: true, form: 'heading', start, end, under: parent }] : [];
}

export function candidatesIn(lines: string[], blocks: Block[]): Candidate[] {
  return blocks.flatMap((block, at) => {
    if (block.type === 'heading') return inHeading(block);
    if (block.type === 'table') return inTable(lines, block);
    return block.type === 'paragraph' ? inParagraph(lines, blocks, at) : [];
  });
}
