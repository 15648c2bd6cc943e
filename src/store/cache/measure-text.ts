import { once } from '../../model/collections.js';
import { unaccented } from '../../planning/search-terms.js';

// A search measures every text. One loop over a table does that in a quarter of the time that patterns take.

const [COUNTS, SPACE, MAY_FOLD] = [1, 2, 4];

/** Punctuation, symbols, ideographs and emoji: the common ranges that `unaccented` leaves alone. */
const UNCHANGED = [
  0, 0xbf, 0x2002, 0x20cf, 0x2190, 0x2328, 0x232b, 0x2adb, 0x4e00, 0x9fff, 0xd83c, 0xd83e, 0xfe00, 0xfe0f,
];
const SPACES =
  '\t\n\v\f\r \xa0\u1680\u2000\u2001\u2002\u2003\u2004\u2005\u2006\u2007\u2008\u2009\u200a\u2028\u2029\u202f\u205f\u3000\ufeff';

const kindsOfUnit = once(() => {
  const kinds = new Uint8Array(0x10000).fill(COUNTS | MAY_FOLD).fill(0, 0xdc00, 0xe000);
  for (let i = 0; i < UNCHANGED.length; i += 2) kinds.fill(COUNTS, UNCHANGED[i], UNCHANGED[i + 1]! + 1);
  for (const space of SPACES) kinds[space.charCodeAt(0)]! ^= COUNTS | SPACE;
  return kinds;
});

let [bytes, units] = [Buffer.alloc(0), new Uint16Array(0)];

/** The number of characters with any run of spaces as one, negated if one of them may fold. */
function count(kinds: Uint8Array, text: Uint16Array, end: number): number {
  let length = 0;
  let previous = 0;
  let all = 0;
  for (let i = 0; i < end; i++) {
    const kind = kinds[text[i]!]!;
    length += (kind & COUNTS) | ((kind & ~previous & SPACE) >> 1);
    all |= previous = kind;
  }
  return all & MAY_FOLD ? -length : length;
}

function lengthOf(text: string): number {
  if (units.length < text.length) bytes = Buffer.from((units = new Uint16Array(2 * text.length)).buffer);
  return count(kindsOfUnit(), units, bytes.write(text.trim(), 'utf16le') / 2);
}

/** The text without accents, and its length in runs of three characters. */
export function measured(text: string): { plain: string; length: number } {
  const length = lengthOf(text);
  const plain = length < 0 ? unaccented(text) : text;
  return { plain, length: Math.max(0, Math.abs(plain === text ? length : lengthOf(plain)) - 2) };
}
