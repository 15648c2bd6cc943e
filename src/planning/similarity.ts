import { compareText } from '../model/json.js';
import { fencedLines } from '../model/scan-markdown.js';

/** A document's words by stem: how often, and one spelling to show. */
export interface Terms {
  stems: string[];
  counts: number[];
  words: string[];
}

const STOP_WORDS = new Set(
  `about after all also an and any are as at be been before being between both but by can could do does each for from get gets
  had has have how if in into is it its may more most must no not of on only or other our out over shall should so some
  such than that the their them then there these they this those through to under up us use used uses using via was we
  were what when where which while who will with within without would you your
  acceptance criteria goal goals overview requirement requirements spec specs specification`.split(/\s+/),
);
const UNSPACED = /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Thai}]/u;
const TITLE_WEIGHT = 4;
const MOST_TERMS = 150;

const stem = (word: string) =>
  word.length > 4
    ? word.replace(/(?:ies|ied|y)$/, 'i').replace(/(?<=.{3})(?:ations?|ated?|ates|ating|ings?|e[ds]?|(?<!s)s)$/, '')
    : word.replace(/(?<=.{3})[es]$/, '');

/** Lower-case words. Scripts without spaces give overlapping pairs of characters. */
export function wordsOf(text: string): string[] {
  const words =
    text
      .normalize('NFKC')
      .toLowerCase()
      .match(/[\p{L}\p{N}\p{M}]{1,60}/gu) ?? [];
  return words.flatMap((word) =>
    word.length > 2 && UNSPACED.test(word)
      ? [...word].slice(1).map((char, i, all) => (all[i - 1] ?? [...word][0]) + char)
      : word,
  );
}

/** The same for titles that differ only in case, order, punctuation or word endings. */
export const titleKey = (title: string) =>
  [
    ...new Set(
      // C, C++ and C# are three words.
      wordsOf(title.replace(/(?<=\p{L})(\+\+|#)(?![\p{L}\p{N}])/gu, (sign) => (sign === '#' ? 'sharp' : 'plusplus')))
        .filter((word) => !/^(a|an|the)$/.test(word))
        .map(stem),
    ),
  ]
    .sort()
    .join(' ');

export function termsOf(title: string, body: string): Terms {
  const lines = body.split('\n');
  const fenced = fencedLines(lines);
  const prose = lines
    .filter((_, i) => !fenced[i])
    .join('\n')
    .replace(/\[\[[^[\]]{1,400}\]\]|<!--[^>]{0,400}>/g, ' ');
  const terms = new Map<string, { stem: string; count: number; word: string }>();
  for (const [text, weight] of [
    [title, TITLE_WEIGHT],
    [prose, 1],
  ] as const) {
    for (const word of wordsOf(text)) {
      if (word.length < 2 || STOP_WORDS.has(word) || /^\d+$/.test(word)) continue;
      const key = stem(word);
      if (!terms.has(key)) terms.set(key, { stem: key, count: 0, word });
      terms.get(key)!.count += weight;
    }
  }
  const top = [...terms.values()].sort((a, b) => b.count - a.count).slice(0, MOST_TERMS);
  return {
    stems: top.map((term) => term.stem),
    counts: top.map((term) => term.count),
    words: top.map((term) => term.word),
  };
}

interface Match {
  id: string;
  /** From 0 to 1. */
  score: number;
  /** Those that count most come first. */
  shared: () => string[];
}

/** Cosine of TF-IDF weights. Rarity is judged over the whole corpus, so a template's own words count for little. */
export function rankBySimilarity(query: Terms, corpus: Map<string, Terms>, candidates: string[]): Match[] {
  const documents = new Map<string, number>();
  for (const { stems } of corpus.values()) stems.forEach((key) => documents.set(key, (documents.get(key) ?? 0) + 1));
  const weightsOf = ({ stems, counts }: Terms) =>
    stems.map((key, i) => (1 + Math.log(counts[i]!)) * Math.log(1 + corpus.size / (documents.get(key) ?? 1)));
  const queryWeights = weightsOf(query);
  const queryLength = Math.hypot(...queryWeights);
  const wanted = new Map(query.stems.map((key, i) => [key, queryWeights[i]! / queryLength]));
  return candidates
    .map((id) => {
      const terms = corpus.get(id)!;
      const weights = weightsOf(terms);
      const parts = terms.stems.map((key, i) => weights[i]! * (wanted.get(key) ?? 0));
      const product = parts.reduce((sum, part) => sum + part, 0);
      const shared = () =>
        [...parts.keys()]
          .filter((i) => parts[i])
          .sort((a, b) => parts[b]! - parts[a]!)
          .slice(0, 6)
          .map((i) => terms.words[i]!);
      return { id, score: product && Math.round((product / Math.hypot(...weights)) * 1000) / 1000, shared };
    })
    .sort((a, b) => b.score - a.score || compareText(a.id, b.id));
}
