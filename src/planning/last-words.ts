import { stripVTControlCharacters } from 'node:util';
import { terminalSafe } from '../model/terminal-safe.js';

// What is kept of an agent's output, which may be empty, huge, binary or full of a terminal's escapes.

const MOST_CHARS = 2000;
const GAP = '\n[…]\n';

/** The lines that are text. Of one that a progress bar drew again and again, the last drawing stays. */
function textOf(output: string): string {
  const lines = stripVTControlCharacters(output.toWellFormed())
    .split(/\r?\n/)
    .map((line) => terminalSafe(line.replace(/\r+$/, '').split('\r').at(-1)!).trimEnd());
  const isText = (line: string) => line.split('\ufffd').length - 1 <= line.length / 20;
  return lines
    .map((line) => (isText(line) ? line : ''))
    .join('\n')
    .replace(/\n{3,}/g, '\n\n')
    .trim();
}

const endOf = (text: string, length: number) =>
  text.length > length ? `…${text.slice(1 - length)}`.toWellFormed() : text;

/** The end of whatever it printed. */
export const lastWordsIn = (output: string) => endOf(textOf(output), MOST_CHARS) || null;

/** The final message of a plain program. */
export const lastParagraphIn = (output: string) => endOf(textOf(output).split('\n\n').at(-1)!, MOST_CHARS) || null;

/** A final message that is known to be one. A long one loses its middle, since warnings tend to come last. */
export function shortMessage(message: string): string | null {
  const text = textOf(message.length > 100_000 ? message.slice(0, 50_000) + GAP + message.slice(-50_000) : message);
  if (text.length <= MOST_CHARS) return text || null;
  const half = Math.floor((MOST_CHARS - GAP.length) / 2);
  return (text.slice(0, half) + GAP + text.slice(-half)).toWellFormed();
}
