import { fencedLines } from '../model/scan-markdown.js';
import { fingerprint, wordsOf } from './fingerprint.js';
import { sectionsOf, type Section } from './sections.js';
import { indentOf } from './tasks/checklist.js';

// The one place that finds a spec's requirements. See docs/tracing.md.

export interface Requirement {
  /** Such as `FR-2`, Kiro's `1.3`, or a heading. */
  label: string;
  /** The same for every spelling of the label, and free of spaces. */
  key: string;
  /** Counted from 1. */
  line: number;
  /** As written, without the requirements that are nested in it. */
  text: string;
  print: string;
  /** The key of the requirement that it is nested in. */
  parent: string | null;
}

export interface Requirements {
  /** False when the spec has no labels, and its sections stand in. */
  isLabelled: boolean;
  items: Requirement[];
  /** Of all of them, in any order. */
  print: string;
}

export const LABEL = String.raw`(?:N?FR|AC|US|REQ|SC|BR|UC)(?:-[A-Z]{2,8}(?=-))?-?\d{1,4}(?:\.\d{1,4}){0,5}[a-z]?`;
const MARKER = String.raw`^[ \t>]{0,80}(#{1,6} +|(?:[-*+]|\d{1,4}[.)]) +|\| *)?(?:\[([^\]]?)\] +)?`;
const DEFINITION = new RegExp(String.raw`${MARKER}[*_\x60[]{0,3}(${LABEL})(?![\w-])`);
const LIST_ITEM = /^[ \t>]*(?:[-*+]|\d{1,9}[.)]) /;

export const keyOf = (label: string) =>
  new RegExp(`^${LABEL}$`, 'i').test(label)
    ? label.toUpperCase().replace(/-?0*(?=\d)/, '-')
    : (label.toLowerCase().match(/[\p{L}\p{N}.+]+/gu) ?? ['_']).join('_').slice(0, 60);

/** A requirement's first and last line, counted from 0, and the part of the first that only names it. */
interface Span {
  label: string;
  start: number;
  end: number;
  naming: string;
}

/** The last line of a list item or a paragraph, with what continues it and what is nested in it. */
function endOfBlock(lines: string[], start: number, isItem: boolean): number {
  const indent = indentOf(lines[start]!);
  let end = start;
  for (let i = start + 1; i < lines.length; i++) {
    const line = lines[i]!;
    if (!line.trim()) continue;
    const isListed = LIST_ITEM.test(line);
    const continues = i === end + 1 && !isListed && !/^\s*(#{1,6} |\|)/.test(line) && !DEFINITION.test(line);
    if (!(indentOf(line) > indent || continues || (isListed && !isItem && !DEFINITION.test(line)))) break;
    end = i;
  }
  return end;
}

function labelledSpans(lines: string[], sections: Section[]): Span[] {
  const fenced = fencedLines(lines);
  const headed = new Map(sections.map((section) => [section.line - 1, section]));
  return lines.flatMap((line, start): Span | [] => {
    const [naming, marker = '', mark, label] = (!fenced[start] && DEFINITION.exec(line)) || [];
    if (!label || mark === '~') return [];
    // A wrapped line may happen to begin with a label.
    const above = lines[start - 1] ?? '';
    if (
      !marker &&
      above.trim() &&
      !headed.has(start - 1) &&
      !(DEFINITION.test(above) && indentOf(line) <= indentOf(above))
    )
      return [];
    const end = headed.has(start)
      ? headed.get(start)!.end - 1
      : marker.startsWith('|')
        ? start
        : endOfBlock(lines, start, marker !== '');
    return { label, start, end, naming: naming! };
  });
}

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

/** OpenSpec's `Requirement: Name`, spec-kit's `User Story 1`, and the numbered criteria under Kiro's `Requirement 1`. */
function headedSpans(lines: string[], sections: Section[]): Span[] {
  const kiro = new RegExp(`^\\W*(?:Requirement |${kiroWord(lines, sections) ?? 'Requirement'} ?)(\\d+)\\b`, 'i');
  return sections.flatMap(({ heading, line, end }): Span[] => {
    const whole = { start: line - 1, end: end - 1 };
    const name = /^Requirement: *(\S.*)/i.exec(heading)?.[1];
    if (name) return [{ ...whole, label: name, naming: lines[line - 1]! }];
    const [story, number] = /^\W*User Story (\d+)/i.exec(heading) ?? [];
    if (story)
      return [
        {
          ...whole,
          label: `US${number}`,
          naming: lines[line - 1]!.slice(0, lines[line - 1]!.indexOf(story) + story.length),
        },
      ];
    const major = kiro.exec(heading)?.[1];
    return (major ? lines.slice(line, end) : []).flatMap((text, i) => {
      const [naming, minor] = /^(\d+)\. /.exec(text) ?? [];
      return naming
        ? { label: `${major}.${minor}`, start: line + i, end: endOfBlock(lines, line + i, true), naming }
        : [];
    });
  });
}

/** Each heading's own text, and what comes before the first. */
function sectionSpans(lines: string[], sections: Section[]): Span[] {
  const counts = new Map<string, number>();
  const headed = sections.map(({ heading, line }, i): Span => {
    const name = heading.replace(/[*`]/g, '').trim();
    const count = (counts.get(keyOf(name)) ?? 0) + 1;
    counts.set(keyOf(name), count);
    const end = (sections[i + 1]?.line ?? lines.length + 1) - 2;
    return { label: count > 1 ? `${name} (${count})` : name, start: line - 1, end, naming: lines[line - 1]! };
  });
  const top = { label: '(top)', start: 0, end: (sections[0]?.line ?? lines.length + 1) - 2, naming: '' };
  return [top, ...headed].filter(({ start, end, naming }) =>
    wordsOf(lines.slice(start + (naming ? 1 : 0), end + 1).join('\n')),
  );
}

/** Where a label comes twice, as in a table of coverage, the first one defines it. */
function requirementsIn(lines: string[], spans: Span[]): Requirement[] {
  const byKey = new Map<string, Span>();
  for (const span of spans.toSorted((a, b) => a.start - b.start))
    if (!byKey.has(keyOf(span.label))) byKey.set(keyOf(span.label), span);
  const owners: (string | undefined)[] = [];
  const parents = new Map<string, string | undefined>();
  for (const [key, { start, end }] of byKey) {
    parents.set(key, owners[start]);
    for (let i = start; i <= end; i++) owners[i] = key;
  }
  return [...byKey].map(([key, { label, start, end, naming }]) => {
    const text = lines
      .slice(start, end + 1)
      .filter((_, i) => owners[start + i] === key)
      .join('\n')
      .trimEnd();
    const words = wordsOf(text);
    // The label is no part of the words, so renumbering changes nothing.
    const name = wordsOf(naming.replace(/[*_`[]+(?=[A-Z])/, ''));
    const print = fingerprint(
      words
        .replace(/^\[ /, '')
        .slice(name.length)
        .replace(/^[\s:.)\]–—-]+(?= |$)/, '')
        .trim(),
    );
    return { label, key, line: start + 1, text: text.trim(), print, parent: parents.get(key) ?? null };
  });
}

export function requirementsOf(body: string): Requirements {
  const lines = body.split('\n');
  const sections = sectionsOf(lines);
  const labelled = [...labelledSpans(lines, sections), ...headedSpans(lines, sections)];
  const items = requirementsIn(lines, labelled.length ? labelled : sectionSpans(lines, sections));
  return {
    isLabelled: labelled.length > 0,
    items,
    print: fingerprint(
      items
        .map(({ print }) => print)
        .sort()
        .join(),
    ),
  };
}

export interface Rewording {
  label: string;
  before: string;
  after: string;
}

/** The requirements that both versions have, in words that the earlier one had nowhere. */
export function rewordedBetween(earlier: string, later: string): Rewording[] {
  const { items } = requirementsOf(earlier);
  const byKey = new Map(items.map((item) => [item.key, item]));
  const prints = new Set(items.map(({ print }) => print));
  const now = requirementsOf(later).items;
  const kept = new Set(now.map(({ print }) => print));
  return now.flatMap(({ key, label, text, print }) => {
    const old = byKey.get(key);
    return old && !prints.has(print) && !kept.has(old.print) ? { label, before: old.text, after: text } : [];
  });
}
