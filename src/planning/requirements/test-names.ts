import { addTo } from '../../model/collections.js';
import { literalPattern } from '../../model/wording.js';
import { labelledCitations, matching, numberedCitations } from './citations.js';
import { citedKeyOf, keyOfName, readLabel } from './labels.js';
import type { Wording } from './wording.js';

// Which requirements a line of a test, or a test's name, names: in any letter case, and with `-`, `_` or a space.

export interface Named {
  spec: string;
  key: string;
  /** The text has only its label, which another spec has too. */
  isInDoubt?: true;
}

interface Word {
  text: string;
  /** In lower case, or without leading zeros. */
  plain: string;
  /** What stands between it and the word before. */
  gap: string;
}

/** `testFR_02` has the words `test`, `FR` and `02`. */
function wordsIn(text: string): Word[] {
  let end = 0;
  return [...text.matchAll(/\d+|\p{Lu}+(?!\p{Ll})|\p{Lu}?[\p{Ll}\p{Lo}\p{Lm}\p{M}]+/gu)].map(({ 0: word, index }) => {
    const gap = text.slice(end, index);
    end = index + word.length;
    return { text: word, plain: word.toLowerCase().replace(/^0+(?=\d)/, ''), gap };
  });
}

const phraseOf = (text: string) => wordsIn(text.toLowerCase()).map(({ plain }) => plain);
const JOINS = /^(?:[-_ .#]{0,2}|\]\]#)$/;
const MOST_WORDS = 30;

/** The longest known phrase that starts at a word, and does not end in the middle of a hash or a word. */
function longestAt<T>(words: Word[], start: number, known: Map<string, T>): { found: T; end: number } | null {
  let longest = null;
  let phrase = '';
  for (
    let i = start;
    i < Math.min(words.length, start + MOST_WORDS) && (i === start || JOINS.test(words[i]!.gap));
    i++
  ) {
    phrase += `${i > start ? ' ' : ''}${words[i]!.plain}`;
    const next = words[i + 1];
    if (known.has(phrase) && !(next?.gap === '' && !/^\p{Lu}/u.test(next.text)))
      longest = { found: known.get(phrase)!, end: i + 1 };
  }
  return longest;
}

/** Variables such as `r1`, `1fr 2fr` in a style, and "gives us 1" are no labels. */
function mayStartLabel(words: Word[], at: number): boolean {
  const { text, gap } = words[at]!;
  if (at > 0 && (gap === '#' || (gap === '' && !/^\p{Lu}/u.test(text)))) return false;
  const isCommon = /^\p{Ll}$/u.test(text) || (text === 'us' && words[at + 1]?.gap === ' ');
  return !isCommon || gap === '_';
}

const nameOf = ({ key, label }: Wording['items'][number]) => (key === keyOfName(label) ? label : citedKeyOf(key));

/** A section, a plain number, or a name of one word needs its spec's id before it. */
const standsAlone = ({ isLabelled }: Wording, name: string) =>
  isLabelled && /^\p{L}/u.test(name) && phraseOf(name).length > 1;

export class TestNames {
  private readonly ids = new Map<string, Map<string, Named[]>>();
  private readonly bare = new Map<string, Named[]>();

  /** `isOnlyOwner` says whether no other spec has a requirement's label. */
  constructor(
    private readonly specs: Map<string, Wording>,
    private readonly isOnlyOwner: (named: Named) => boolean,
  ) {
    for (const [spec, wording] of specs) {
      const own = new Map<string, Named[]>();
      this.ids.set(phraseOf(spec).join(' '), own);
      for (const item of wording.items) {
        const phrase = phraseOf(nameOf(item)).join(' ');
        addTo(own, phrase, { spec, key: item.key });
        if (standsAlone(wording, nameOf(item))) addTo(this.bare, phrase, { spec, key: item.key });
      }
    }
  }

  /** Extended regular expressions, to be matched in any case, that find every line which `in` could find something in. */
  patterns(): string[] {
    const loose = (text: string) =>
      text
        .split(/[^\p{L}\p{N}]+/u)
        .filter(Boolean)
        .map(literalPattern)
        .join('[-_ .]*');
    const patterns = [...this.specs].flatMap(([id, wording]) => [
      loose(id),
      ...(wording.isLabelled ? wording.items : []).map((item) => {
        const label = readLabel(nameOf(item));
        if (!label) return standsAlone(wording, item.label) ? loose(item.label) : '';
        return label.family ? `${loose(label.family)}[-_ .]*[0-9]` : 'requirements?[:*_ ]+[0-9]';
      }),
    ]);
    return [...new Set(patterns)].filter(Boolean);
  }

  private readonly withDoubt = (named: Named): Named =>
    this.isOnlyOwner(named) ? named : { ...named, isInDoubt: true };

  in(text: string): Named[] {
    const words = wordsIn(text);
    const found: Named[] = [];
    for (let at = 0; at < words.length;) {
      const spec = longestAt(words, at, this.ids);
      const qualified = spec && JOINS.test(words[spec.end]?.gap ?? '?') ? longestAt(words, spec.end, spec.found) : null;
      const bare = !spec && mayStartLabel(words, at) ? longestAt(words, at, this.bare) : null;
      found.push(...(qualified?.found ?? bare?.found.map(this.withDoubt) ?? []));
      at = (qualified ?? spec ?? bare)?.end ?? at + 1;
    }
    const several = [...numberedCitations(text), ...labelledCitations(text).filter(({ last }) => last)];
    for (const [spec, { items }] of several.length ? this.specs : []) {
      const keysBy = (owner: string | null) =>
        matching(
          items,
          several.filter((each) => each.spec === owner),
        ).map(({ key }) => ({ spec, key }));
      found.push(...keysBy(spec), ...keysBy(null).map(this.withDoubt));
    }
    return found;
  }
}
