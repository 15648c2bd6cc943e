import { fencedLines } from '../../model/scan-markdown.js';
import { fingerprint, wordsOf } from '../fingerprint.js';
import { sectionsOf, type Section } from '../sections.js';
import { kiroWord } from './headed.js';
import { indentOf } from '../tasks/checklist.js';

// Release 1.2 read requirements by these rules, and users' files hold the fingerprints that came of them.
// They serve only to recognise such a fingerprint, so they must never change.

const LABEL = String.raw`(?:N?FR|AC|US|REQ|SC|BR|UC)(?:-[A-Z]{2,8}(?=-))?-?\d{1,4}(?:\.\d{1,4}){0,5}[a-z]?`;
const MARKER = String.raw`^[ \t>]{0,80}(#{1,6} +|(?:[-*+]|\d{1,4}[.)]) +|\| *)?(?:\[([^\]]?)\] +)?`;
const DEFINITION = new RegExp(String.raw`${MARKER}[*_\x60[]{0,3}(${LABEL})(?![\w-])`);
const LIST_ITEM = /^[ \t>]*(?:[-*+]|\d{1,9}[.)]) /;

const keyOf = (label: string) =>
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

/** Where a label comes twice, the first one defines it. */
function printsIn(lines: string[], spans: Span[]): { label: string; print: string }[] {
  const byKey = new Map<string, Span>();
  for (const span of spans.toSorted((a, b) => a.start - b.start))
    if (!byKey.has(keyOf(span.label))) byKey.set(keyOf(span.label), span);
  const owners: (string | undefined)[] = [];
  for (const [key, { start, end }] of byKey) for (let i = start; i <= end; i++) owners[i] = key;
  return [...byKey].map(([key, { label, start, end, naming }]) => {
    const own = lines.slice(start, end + 1).filter((_, i) => owners[start + i] === key);
    const name = wordsOf(naming.replace(/[*_`[]+(?=[A-Z])/, ''));
    const words = wordsOf(own.join('\n').trimEnd())
      .replace(/^\[ /, '')
      .slice(name.length)
      .replace(/^[\s:.)\]–—-]+(?= |$)/, '');
    return { label, print: fingerprint(words.trim()) };
  });
}

/** The fingerprints that release 1.2 gave to each requirement of a spec, and to all of them. */
export function oldPrintsOf(body: string): { items: { label: string; print: string }[]; whole: string } {
  const lines = body.split('\n');
  const sections = sectionsOf(lines);
  const labelled = [...labelledSpans(lines, sections), ...headedSpans(lines, sections)];
  const items = printsIn(lines, labelled.length ? labelled : sectionSpans(lines, sections));
  return {
    items,
    whole: fingerprint(
      items
        .map(({ print }) => print)
        .sort()
        .join(),
    ),
  };
}
