import { fencedLines } from '../model/scan-markdown.js';
import { clip } from '../model/wording.js';

export interface Part {
  heading: string;
  text: string;
  /** Its share of the room, when there is too little. */
  weight: number;
  /** The command that shows it whole. */
  source: string;
}

/** Less than this of a text says nothing. */
const LEAST_TEXT = 60;

export const wholeText = ({ heading, text }: Part) => `${heading}\n\n${text}`.trimEnd() + '\n\n';
const cutNote = ({ source }: Part) => `\n\n[Cut. The rest: \`${source}\`]\n\n`;

/** The start of a part, ended at a line, with any open code fence closed. */
function shortened(part: Part, room: number): string {
  const frame = `${part.heading}\n\n`.length + cutNote(part).length;
  const start = clip(part.text, Math.max(0, room - frame - 12), '');
  const lines = start.split('\n');
  if (lines.length > 1 && lines.at(-1)!.length < start.length / 2) lines.pop();
  const fenced = fencedLines([...lines, '.']);
  const opening = fenced.at(-1) ? /`{3,10}|~{3,10}/.exec(lines[fenced.lastIndexOf(false) + 1]!) : null;
  return `${part.heading}\n\n${[...lines, ...(opening ?? [])].join('\n').trimEnd()}${cutNote(part)}`;
}

/** Joins the parts within `limit` characters. Short ones stay whole, long ones share what is left, and the last go first. */
export function withinBudget(parts: Part[], limit: number): { text: string; truncated: boolean } {
  const least = (part: Part) =>
    Math.min(wholeText(part).length, part.heading.length + cutNote(part).length + LEAST_TEXT);
  let room = limit;
  const kept = parts.filter((part, i) => (room -= least(part)) >= 0 || i === 0);
  room = limit - kept.reduce((sum, part) => sum + least(part), 0);

  const need = (part: Part) => wholeText(part).length - least(part);
  let weights = kept.reduce((sum, part) => sum + part.weight, 0);
  const texts = new Map<Part, string>();
  for (const part of kept.toSorted((a, b) => need(a) / a.weight - need(b) / b.weight)) {
    const share = Math.floor((Math.max(0, room) * part.weight) / weights);
    texts.set(part, need(part) <= share ? wholeText(part) : shortened(part, least(part) + share));
    room -= texts.get(part)!.length - least(part);
    weights -= part.weight;
  }
  const text = kept
    .map((part) => texts.get(part))
    .join('')
    .trimEnd();
  const truncated = text.length > limit || parts.some((part) => texts.get(part) !== wholeText(part));
  return { text: clip(text, limit), truncated };
}
