import type { Entity } from '../../model/entity.js';
import { unlessRefused } from '../../model/errors.js';
import { readList } from '../../model/values.js';
import { fingerprint } from '../fingerprint.js';
import { candidatesIn, type Span } from './candidates.js';
import { definitionsAmong } from './families.js';
import { headedSpans } from './headed.js';
import { citedKeyOf, keyOfLabel, keyOfName, readLabel, withPlainSigns } from './labels.js';
import { outlineOf, type Block } from './outline.js';
import { requirementWords } from './words.js';

// The one place that finds a spec's requirements. See docs/tracing.md.

export interface Requirement {
  /** Such as `FR-2`, Kiro's `1.3`, or a heading. */
  label: string;
  /** The same for every spelling of the label, free of spaces, and this requirement's alone. */
  key: string;
  /** Counted from 1. */
  line: number;
  /** As written, without the requirements that are nested in it. */
  text: string;
  /** What it says, without its label, and the fingerprint of that. */
  words: string;
  print: string;
  /** The key of the requirement that it is nested in. */
  parent: string | null;
  /** The heading that it stands under. */
  heading: string;
}

export interface Requirements {
  /** False when the spec has no labels, and its sections stand in. */
  isLabelled: boolean;
  items: Requirement[];
  /** Of all of them, in any order. */
  print: string;
  /** Labels that may be those of requirements, and are not read as such. */
  inDoubt: string[];
  /** Where a label is defined a second time. Such a place is left out unless it is in the section of the first. */
  repeats: { label: string; line: number; isLeftOut: boolean }[];
}

export type SpecText = Pick<Entity, 'content'> & Partial<Pick<Entity, 'extra'>>;

/** Each heading's own text, and what comes before the first. */
function sectionSpans(lines: string[], blocks: Block[]): Span[] {
  const headings = blocks.filter((block) => block.type === 'heading');
  const counts = new Map<string, number>();
  const endBefore = (i: number) => (headings[i]?.start ?? lines.length) - 1;
  const headed = headings.map(({ text, start, parent }, i): Span => {
    const name = text.split('\n')[0]!.replace(/[*`]/g, '').trim();
    const count = (counts.get(keyOfName(name)) ?? 0) + 1;
    counts.set(keyOfName(name), count);
    return {
      label: count > 1 ? `${name} (${count})` : name,
      isNamed: true,
      start,
      end: endBefore(i + 1),
      rest: '',
      under: parent,
    };
  });
  const top: Span = {
    label: '(top)',
    isNamed: true,
    start: 0,
    end: endBefore(0),
    rest: `\n${lines[0]}`,
    under: undefined,
  };
  return endBefore(0) < 0 ? headed : [top, ...headed];
}

const keyOfSpan = ({ label, isNamed }: Span) => (isNamed ? keyOfName(label) : keyOfLabel(readLabel(label)!));

/** `written` are the lines as they are, and `plain` the same with plain spaces and hyphens. */
function requirementsIn(written: string[], plain: string[], spans: Span[]): Requirement[] {
  const uses = new Map<string, number>();
  const owners: (string | undefined)[] = [];
  const keyed = spans.map((span) => {
    const name = keyOfSpan(span);
    const count = (uses.get(name) ?? 0) + 1;
    uses.set(name, count);
    const key = count > 1 ? `${name}+${count}` : name;
    const parent = owners[span.start] ?? null;
    for (let i = span.start; i <= span.end; i++) owners[i] = key;
    return { span, key, parent };
  });
  return keyed.map(({ span: { label, start, end, rest, under }, key, parent }) => {
    const own = (lines: string[]) => lines.slice(start + 1, end + 1).filter((_, i) => owners[start + 1 + i] === key);
    // The label is no part of the words, so renumbering changes nothing. The `x` keeps a sign there from reading as a bullet.
    const words = requirementWords([`x ${rest}`, ...own(plain)].join('\n')).slice(2);
    const text = [written[start], ...own(written)].join('\n').trim();
    return { label, key, line: start + 1, text, words, print: fingerprint(words), parent, heading: under?.text ?? '' };
  });
}

/** The families under `labels:`. Null if there is no such list. */
export function declaredFamilies({ extra }: SpecText): string[] | null {
  const names =
    extra?.labels === undefined || extra.labels === null ? null : unlessRefused(() => readList(extra.labels!));
  return names?.map((name) => name.toUpperCase().replaceAll('_', '-').replace(/-$/, '')) ?? null;
}

function read(spec: SpecText): Requirements {
  const written = spec.content.split('\n');
  const plain = withPlainSigns(spec.content).split('\n');
  const blocks = outlineOf(plain);
  const headed = headedSpans(plain, blocks);
  const taken = new Set(headed.map(({ start }) => start));
  const named = new Set(headed.map(keyOfSpan));
  const candidates = candidatesIn(plain, blocks).filter(
    (each) => !taken.has(each.start) && !named.has(keyOfLabel(each)),
  );
  const textOf = ({ start, end }: Span) => plain.slice(start, Math.min(end, start + 10) + 1).join('\n');
  const { defining, inDoubt, repeats } = definitionsAmong(candidates, declaredFamilies(spec), textOf);

  const labelled = [...headed, ...defining].sort((a, b) => a.start - b.start);
  const items = labelled.length
    ? requirementsIn(written, plain, labelled)
    : requirementsIn(written, plain, sectionSpans(plain, blocks)).filter(({ words }) => words);
  const doubled = labelled.length ? items.filter(({ key }) => key !== citedKeyOf(key)) : [];
  return {
    isLabelled: labelled.length > 0,
    items,
    print: fingerprint(
      items
        .map(({ print }) => print)
        .sort()
        .join(),
    ),
    inDoubt,
    repeats: [
      ...doubled.map(({ label, line }) => ({ label, line, isLeftOut: false })),
      ...repeats.map(({ label, start }) => ({ label, line: start + 1, isLeftOut: true })),
    ],
  };
}

let last: { content: string; families: string; found: Requirements } | undefined;

/** One command often asks about the same text several times in a row. */
export function requirementsOf(spec: SpecText): Requirements {
  const families = JSON.stringify(declaredFamilies(spec));
  if (last?.content !== spec.content || last.families !== families)
    last = { content: spec.content, families, found: read(spec) };
  return last.found;
}
