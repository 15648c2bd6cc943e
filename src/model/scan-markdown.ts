import type MarkdownIt from 'markdown-it';
import { once } from './collections.js';
import { loadLibrary } from './load-library.js';

// The one place that knows which lines of a body are code, comments, headings or checkboxes.

/** A `fence` line is in a fenced code block, or is one of its fences. */
export type LineKind = 'prose' | 'fence' | 'indented code' | 'comment';

const KINDS: Record<string, LineKind> = { fence: 'fence', code_block: 'indented code', html_block: 'comment' };

// Loaded on demand: that takes longer than most commands do.
const commonMark = once(() => {
  const parser = new (loadLibrary('markdown-it') as typeof MarkdownIt)('commonmark');
  const rules = parser.block.ruler.getRules('');
  const html = rules.find(({ name }) => name === 'html_block')!;
  // Only comments hide their lines. A list straight under <details> is still a list to whoever wrote it.
  parser.block.ruler.at(
    'html_block',
    (state, line, ...rest) =>
      state.src.startsWith('<!--', state.bMarks[line]! + state.tShift[line]!) && html(state, line, ...rest),
    { alt: ['paragraph', 'reference', 'blockquote'] },
  );
  return parser.disable(['lheading', 'reference']);
});

export function parsedKinds(lines: string[]): LineKind[] {
  const [parser, kinds] = [commonMark(), lines.map((): LineKind => 'prose')];
  const tokens: ReturnType<typeof parser.parse> = [];
  parser.block.parse(lines.join('\n'), parser, {}, tokens);
  for (const { type, map } of tokens) if (map && KINDS[type]) kinds.fill(KINDS[type], ...map);
  return kinds;
}

/** Null unless there is no comment, and every fence opens at the margin, where no list or quote can hold it. */
export function marginFences(lines: string[]): boolean[] | null {
  const fenced: boolean[] = [];
  let open = '';
  for (const line of lines) {
    const [, before, fence, rest] = /^([ \t>\d.)*+-]*)(`{3,}|~{3,}|<!--)(.*)/s.exec(line) ?? [];
    const opens = !open && fence !== undefined && !(fence[0] === '`' && rest!.includes('`'));
    if (opens && (before || fence === '<!--')) return null;
    fenced.push(opens || open !== '');
    if (opens) open = fence;
    else if (open && fence?.startsWith(open) && /^ {0,3}$/.test(before!) && /^[ \t]*$/.test(rest!)) open = '';
  }
  return fenced;
}

/** For each line, whether it is in a fence. Indexing asks this of every body, so plain ones are spared the parser. */
export const fencedLines = (lines: string[]) =>
  marginFences(lines) ?? parsedKinds(lines).map((kind) => kind === 'fence');

/** The line with its code spans blanked, and every other character in its place. */
function withoutCodeSpans(line: string): string {
  if (!line.includes('`')) return line;
  const runs = [...line.matchAll(/`+/g)].map((run) => ({ at: run.index, length: run[0].length, closer: -1 }));
  const nextOfLength = new Map<number, number>();
  for (let i = runs.length - 1; i >= 0; i--) {
    const run = runs[i]!;
    run.closer = nextOfLength.get(run.length) ?? -1;
    nextOfLength.set(run.length, i);
  }
  let result = '';
  for (let i = 0; i < runs.length; i++) {
    const { at, length, closer } = runs[i]!;
    if (closer < 0) continue;
    result += line.slice(result.length, at) + ' '.repeat(runs[closer]!.at + length - at);
    i = closer;
  }
  return result + line.slice(result.length);
}

/** The body's lines with fences and code spans blanked, and those without `needle` blanked too. */
export function proseLines(body: string, needle = ''): string[] {
  // What comes after the last line of interest cannot change what that line is.
  const end = body.indexOf('\n', body.lastIndexOf(needle));
  const lines = (end < 0 ? body : body.slice(0, end)).split('\n');
  const fenced = fencedLines(lines);
  return lines.map((line, i) => (fenced[i] || !line.includes(needle) ? '' : withoutCodeSpans(line)));
}

export interface Heading {
  /** Counted from 1. */
  line: number;
  level: number;
  text: string;
}

export function headingsIn(lines: string[]): Heading[] {
  const hidden = marginFences(lines) ?? parsedKinds(lines).map((kind) => kind !== 'prose');
  return lines.flatMap((line, index) => {
    const [marks, hashes] = (!hidden[index] && /^ {0,3}(#{1,6})[ \t]/.exec(line)) || [];
    if (!marks) return [];
    return {
      line: index + 1,
      level: hashes!.length,
      text: line
        .slice(marks.length)
        .trim()
        .replace(/ #{1,9}$/, ''),
    };
  });
}

/** Captures what is between the brackets: one sign at most. A digit there is a footnote. */
export const BOX = /\[( ?[^\]\s\d]?\ufe0f? ?)\]\*?(?=\s|$)/u;
const ITEM = new RegExp(String.raw`^[ \t>]{0,400}(?:[-*+]|(\d{1,9})[.)])[ \t]{1,4}${BOX.source}`, 'u');

export type BoxState = 'open' | 'done' | 'in_progress' | 'obsolete';
const STATES: Record<string, BoxState> = {
  x: 'done',
  X: 'done',
  '-': 'in_progress',
  '/': 'in_progress',
  '~': 'obsolete',
};

/** A mark that we do not know is not done. */
export const boxState = (mark: string): BoxState => STATES[mark.trim()] ?? 'open';

export interface BoxLine {
  /** Counted from 1; `column` is where the mark is, just after the opening bracket. */
  line: number;
  column: number;
  mark: string;
  /** Its number, in an ordered list. */
  number: string | null;
  text: string;
}

export function boxLinesIn(lines: string[]): BoxLine[] {
  const boxes = lines.flatMap((line, index) => {
    const [matched, number = null, mark = ''] = ITEM.exec(line) ?? [];
    if (!matched) return [];
    return { line: index + 1, column: matched.indexOf('[') + 1, mark, number, text: line.slice(matched.length).trim() };
  });
  const mayBeIndentedCode = boxes.some(({ line }) => /^[ >]*( {4}|\t)/.test(lines[line - 1]!));
  const hidden =
    boxes.length && ((!mayBeIndentedCode && marginFences(lines)) || parsedKinds(lines).map((kind) => kind !== 'prose'));
  return hidden ? boxes.filter(({ line }) => !hidden[line - 1]) : [];
}
