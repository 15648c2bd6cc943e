import { fencedLines, headingsIn } from '../model/scan-markdown.js';
import { clip, oneLine } from '../model/wording.js';

export interface Section {
  level: number;
  heading: string;
  /** The heading's line and the section's last, subsections included; counted from 1. */
  line: number;
  end: number;
  parent: Section | undefined;
}

export function sectionsOf(lines: string[]): Section[] {
  const open: Section[] = [];
  return headingsIn(lines).map(({ line, level, text }) => {
    while (open.length && open.at(-1)!.level >= level) open.pop()!.end = line - 1;
    open.push({ level, heading: text, line, end: lines.length, parent: open.at(-1) });
    return open.at(-1)!;
  });
}

/** The section, or the nearest around it, whose heading matches. */
export function within(section: Section | undefined, pattern: RegExp): Section | undefined {
  while (section && !pattern.test(section.heading)) section = section.parent;
  return section;
}

export const ACCEPTANCE = /acceptance|success criteria|definition of done|done when/i;

/** The text under every heading that matches. */
export function sectionText(body: string, pattern: RegExp): string {
  const lines = body.split('\n');
  return sectionsOf(lines)
    .filter(({ heading, parent }) => pattern.test(heading) && !within(parent, pattern))
    .map(({ line, end }) => lines.slice(line, end).join('\n').trim())
    .filter(Boolean)
    .join('\n\n');
}

/** What a document is for: the first paragraph of its goal or overview, or else its first. */
export function goalOf(body: string): string {
  const lines = (sectionText(body, /^\W{0,5}(goal|overview|summary|purpose|objective|problem)/i) || body).split('\n');
  const fenced = fencedLines(lines);
  const prose = lines.map((line, i) => (fenced[i] || /^\s*(#|\||---|<!--)/.test(line) ? '' : line.trim()));
  return clip(oneLine(prose.join('\n').trim().split('\n\n')[0]!), 240);
}
