import type { Token } from 'markdown-it';
import { once } from '../../model/collections.js';
import { blockParser } from '../../model/scan-markdown.js';

// The blocks of a spec, from markdown-it's tokens. Lines count from 0, and `end` is a block's last line.

export interface Heading {
  type: 'heading';
  start: number;
  /** The last line of its section. */
  end: number;
  level: number;
  text: string;
  parent: Heading | undefined;
}

export interface Paragraph {
  type: 'paragraph';
  start: number;
  end: number;
  under: Heading | undefined;
  /** How many list items it is in. */
  depth: number;
  /** The list item that it leads: its last line, and its place in a list of which `list` is the first line. */
  item: { end: number; list: number; place: number } | null;
  /** The last line of the list item that holds it, or else of the document. */
  limit: number;
}

export interface Table {
  type: 'table';
  start: number;
  end: number;
  under: Heading | undefined;
}

/** A list as a whole, a rule or a block of code. */
interface Other {
  type: 'list' | 'rule' | 'code';
  start: number;
  end: number;
}

export type Block = Heading | Paragraph | Table | Other;

// Text that was pasted from a word processor is often indented, and is no code.
const parser = once(() => blockParser().enable('table').disable(['code', 'reference']));

/** In the order in which they start. */
export function outlineOf(lines: string[]): Block[] {
  const tokens: Token[] = [];
  parser().block.parse(lines.join('\n'), parser(), {}, tokens);
  const blocks: Block[] = [];
  const headings: Heading[] = [];
  const lists: { start: number; count: number }[] = [];
  const items: NonNullable<Paragraph['item']>[] = [];

  tokens.forEach(({ type, map, tag }, i) => {
    const start = map?.[0] ?? 0;
    const end = (map?.[1] ?? 0) - 1;
    const under = headings.at(-1);
    if (type === 'heading_open') {
      const level = Number(tag[1]);
      while (headings.length && headings.at(-1)!.level >= level) headings.pop()!.end = start - 1;
      const text = tokens[i + 1]!.content;
      headings.push({ type: 'heading', start, end: lines.length - 1, level, text, parent: headings.at(-1) });
      blocks.push(headings.at(-1)!);
    } else if (type === 'paragraph_open') {
      const item = tokens[i - 1]?.type === 'list_item_open' ? items.at(-1)! : null;
      const limit = items.at(-1)?.end ?? lines.length - 1;
      blocks.push({ type: 'paragraph', start, end, under, depth: items.length, item, limit });
    } else if (type.endsWith('_list_open')) {
      lists.push({ start, count: 0 });
      blocks.push({ type: 'list', start, end });
    } else if (type.endsWith('_list_close')) lists.pop();
    else if (type === 'list_item_open') items.push({ end, list: lists.at(-1)!.start, place: ++lists.at(-1)!.count });
    else if (type === 'list_item_close') items.pop();
    else if (type === 'table_open') blocks.push({ type: 'table', start, end, under });
    else if (type === 'hr') blocks.push({ type: 'rule', start, end });
    else if (type === 'fence' || type === 'html_block') blocks.push({ type: 'code', start, end });
  });
  return blocks;
}

/** The nearest heading at or above this one that passes the test. */
export function headingAbove(heading: Heading | undefined, test: (heading: Heading) => boolean): Heading | undefined {
  while (heading && !test(heading)) heading = heading.parent;
  return heading;
}
