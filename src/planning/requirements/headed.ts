import { groupBy } from '../../model/collections.js';
import { sectionsOf, type Section } from '../sections.js';
import type { Span } from './candidates.js';
import type { Block, Heading, Paragraph } from './outline.js';

// Requirements that a heading names: OpenSpec's `Requirement: Name`, spec-kit's `User Story 1`, and Kiro's criteria.

const NUMBERED = /^(\p{L}+) ?(\d+)(?![\d.]\d)/u;

/** Kiro's requirements in any language: each is a word and its number, from 1, above one subheading of numbered criteria. */
export function kiroWord(lines: string[], sections: Section[]): string | undefined {
  const numbered = sections.filter(({ level, heading }) => level === 3 && NUMBERED.test(heading));
  const shapes = numbered.map((section, i) => {
    const [, word, number] = NUMBERED.exec(section.heading)!;
    const [only, ...more] = sections.filter(({ parent }) => parent === section);
    const hasCriteria = only && !more.length && lines.slice(only.line, only.end).some((line) => line.startsWith('1. '));
    return hasCriteria && Number(number) === i + 1 ? `${word}\n${only.heading}` : '';
  });
  const [word] = new Set(shapes).size === 1 ? shapes[0]!.split('\n') : [];
  return word && !/^(phase|step|stage|task|option|example)$/i.test(word) ? word : undefined;
}

const CRITERION =
  /^[ \t>]*(?:[-*+] +)?(?:\[[^\]]?\] +)?[*_]{0,2}(\d{1,4})(?:((?:\.\d{1,4}){1,4})[.):]?|[.)])[*_]{0,2}[ \t]+/;

/** The criteria under Kiro's `Requirement 1`, numbered as `3.` or as `1.3`. */
function criteriaOf(lines: string[], heading: Heading, major: string, paragraphs: Paragraph[]): Span[] {
  const numbered = paragraphs.flatMap(({ start, end, depth, item }) => {
    const found: (Span & { typed: string | null; item: Paragraph['item'] })[] = [];
    for (let i = start; i <= end; i++) {
      const [naming, number, dotted] = CRITERION.exec(lines[i]!) ?? [];
      // A list that is nested in a criterion is part of it. One that does not start at 1 is a paragraph to markdown.
      const isCriterion = dotted ? number === major.split('.')[0] : item ? i === start && depth === 1 : depth === 0;
      if (!naming || !isCriterion) continue;
      if (found.length) found.at(-1)!.end = i - 1;
      const label = dotted ? number! + dotted : `${major}.${number}`;
      const rest = lines[i]!.slice(naming.length);
      found.push({
        label,
        start: i,
        end: item?.end ?? end,
        rest,
        under: heading,
        typed: dotted || !item ? null : number!,
        item,
      });
    }
    return found;
  });
  // A list whose items are all typed as `1.` is shown counting up.
  const lists = groupBy(numbered, ({ typed, item }) => typed && item!.list);
  const isCounted = (list: typeof numbered) => list.every(({ typed }) => typed === '1');
  const counted = new Set([...lists.values()].filter(isCounted).flat());
  return numbered.map((each) => (counted.has(each) ? { ...each, label: `${major}.${each.item!.place}` } : each));
}

export function headedSpans(lines: string[], blocks: Block[]): Span[] {
  const word = kiroWord(lines, sectionsOf(lines)) ?? 'Requirement';
  const kiro = new RegExp(String.raw`^\W*(?:Requirement |${word} ?)(\d{1,4}(?:\.\d{1,4}){0,3})\b`, 'i');
  const bare: Span[] = [];
  const spans = blocks.flatMap((heading, at): Span | Span[] => {
    if (heading.type !== 'heading') return [];
    const { text, start, end, parent: under } = heading;
    const name = /^Requirement: *(\S.*)/i.exec(text)?.[1];
    if (name) return { label: name, isNamed: true, start, end, rest: '', under };
    const [story, number] = /^\W*User Story (\d+)[\s:.)–—-]*/i.exec(text) ?? [];
    if (story) return { label: `US${number}`, start, end, rest: text.slice(story.length), under };
    const [naming, major] = kiro.exec(text) ?? [];
    if (!major) return [];

    const paragraphs: Paragraph[] = [];
    for (let i = at + 1; i < blocks.length && blocks[i]!.start <= end; i++) {
      const block = blocks[i]!;
      if (block.type === 'heading' && kiro.test(block.text)) break;
      if (block.type === 'paragraph') paragraphs.push(block);
    }
    const criteria = criteriaOf(lines, heading, major, paragraphs);
    if (!criteria.length && paragraphs.length)
      bare.push({ label: major, start, end, rest: text.slice(naming!.length), under });
    return criteria;
  });
  // Beside numbered criteria, a requirement that has none must not be left out.
  return spans.some(({ label }) => /^\d/.test(label)) ? [...spans, ...bare] : spans;
}
