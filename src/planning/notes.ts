import { diffArrays } from 'diff';

// A note is a paragraph that was added to an issue's body, wherever a merge may have put it.

const withoutTick = (text: string) => text.replace(/\[[ xX]\]/g, '[]');

/** A code block is one paragraph, whatever blank lines it has. */
function paragraphsOf(body: string): string[] {
  const paragraphs: string[][] = [[]];
  let fence: string | undefined;
  for (const line of body.split('\n')) {
    const mark = /^\s*(`{3,}(?!.*`)|~{3,})/.exec(line)?.[1];
    if (!fence) fence = mark;
    else if (mark?.startsWith(fence)) fence = undefined;
    if (fence ?? line.trim()) paragraphs.at(-1)!.push(line);
    else paragraphs.push([]);
  }
  return paragraphs.map((lines) => lines.join('\n').trim()).filter(Boolean);
}

/** What a paragraph has gained at its end. Null if it was changed in any other way. */
const continuation = (old: string, next: string) =>
  withoutTick(next).startsWith(`${withoutTick(old)}\n`) ? next.slice(old.length).trim() : null;

/** A body that differs by more paragraphs than this has been written anew. */
const MOST_EDITS = 2000;

/** The text that `after` adds, by paragraph. Those that only reword an old paragraph are `reworded`, and no notes. */
export function additionsTo(before: string, after: string): { notes: string[]; reworded: string[] } {
  const comparator = (a: string, b: string) => a === b || (a.length === b.length && withoutTick(a) === withoutTick(b));
  const parts = diffArrays(paragraphsOf(before), paragraphsOf(after), { comparator, maxEditLength: MOST_EDITS }) ?? [];
  const notes: string[] = [];
  const reworded: string[] = [];
  parts.forEach(({ added, value }, i) => {
    if (!added) return;
    const replaced = parts[i - 1]?.removed ? parts[i - 1]!.value : [];
    const isAtEnd = i === parts.length - 1;
    value.forEach((text, n) => {
      const old = replaced[n];
      const note = old === undefined ? text : isAtEnd && continuation(old, text);
      if (note) notes.push(note);
      if (old !== undefined) reworded.push(text);
    });
  });
  return { notes, reworded };
}

/** How often a body has a text as whole lines. */
export function copiesIn(body: string, text: string): number {
  const lined = (each: string) =>
    `\n${each
      .split('\n')
      .map((line) => line.trim())
      .join('\n\n')}\n`;
  return lined(body).split(lined(text)).length - 1;
}
