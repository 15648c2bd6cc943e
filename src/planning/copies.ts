import { wordsOf } from './similarity.js';

// When a merge by sudocode 0.2 met one id twice, it kept both, and gave the second an id such as `i-1002.1`.

/** The id that it may be a copy of. */
export const originalIdOf = (id: string) => /^(.+)\.\d+$/.exec(id)?.[1] ?? null;

/** Editors renumber lists and escape signs, so only the words are compared. */
const wordsIn = (body: string) => wordsOf(body.replace(/^[ \t>]*\d+\\?[.)] /gm, ''));

/** Whether the copy has the words of the original, in their order, or only some of them. */
export function addsNoWords(copy: string, original: string): boolean {
  const known = wordsIn(original);
  let at = 0;
  return wordsIn(copy).every((word) => (at = known.indexOf(word, at) + 1) > 0);
}
