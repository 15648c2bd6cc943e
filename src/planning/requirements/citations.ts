import { sortedSet } from '../../model/collections.js';
import type { Entity } from '../../model/entity.js';
import { unlessRefused } from '../../model/errors.js';
import { sha1 } from '../../model/ids.js';
import { readList } from '../../model/values.js';
import {
  citedKeyOf,
  compareNumbers,
  keyOfLabel,
  keyOfName,
  keysAbove,
  IN_WORD,
  LABEL,
  readLabel,
  withPlainSigns,
  type Label,
} from './labels.js';
import type { Requirement } from './read.js';

// Which requirements an issue says that it covers. See docs/tracing.md.

/** What an issue says, as far as it can cite. */
export type Citing = Pick<Entity, 'title' | 'content' | 'tags'> & Partial<Pick<Entity, 'extra'>>;

/** An issue with this key cites just what that lists, as `s-8h2kd0#FR-2`. */
export const COVERS_KEY = 'covers';

interface Citation {
  /** The spec that it names, if it does. */
  spec: string | null;
  /** As it was typed. */
  text: string;
  /** Null for a name. With `last`, it is a range. */
  label: Label | null;
  last?: string | undefined;
}

const DOTTED = String.raw`\d{1,5}(?:\.\d{1,4}){0,5}`;
const THROUGH = String.raw` ?(?:\.{2,3}|[-–—~〜]|to|through) ?`;
const ID = String.raw`${IN_WORD}(?:${IN_WORD}|[_-]){0,80}`;
/** `FR-1-FR-3` and `FR-1-3` would each pass for one label. */
const FIRST_OF_RANGE = String.raw`(?<family>\p{Lu}{1,16})-${DOTTED}(?=-(?:\k<family>-)?\d)`;
/** After a space, a plain number is more likely the start of a sentence than the end of a range. */
const LAST = String.raw`${LABEL}|(?<!\s)${DOTTED}(?!${IN_WORD})`;
const LABELS = new RegExp(
  String.raw`(?:(?<!${IN_WORD}|[_./-])(?<spec>${ID})(?:\]\])?#|(?<!${IN_WORD}))` +
    String.raw`(?<label>${FIRST_OF_RANGE}|${LABEL}|(?<=[\w\]]#)${DOTTED}(?!${IN_WORD}))` +
    String.raw`(?:${THROUGH}(?<last>${LAST})|(?<more>(?:/\d{1,5}){1,50}))?` +
    String.raw`(?: (?:of|in|from) \[\[(?<owner>s-${ID}|SPEC-\d+)[\]|])?`,
  'gu',
);
/** Kiro writes `_Requirements: 1.1, 2_` in the language of its spec, so the word in italics may be any. */
const NUMBERS = new RegExp(
  String.raw`(?:Requirements?:?[\s*_]{1,9}|(?<![\p{L}\p{N}_])_\p{L}{1,20} ?[:：] ?(?=[\d.,，、 –-]{1,2000}_))` +
    String.raw`(?<list>${DOTTED}(?:(?:${THROUGH}|[,，、 ]{1,3}(?:and |& )?)${DOTTED}){0,2000})(?: of \[\[(?<owner>${ID})[\]|])?`,
  'giu',
);
const IN_LIST = new RegExp(`(${DOTTED})(?:${THROUGH}(${DOTTED}))?`, 'gi');

/** Kiro's numbers, as in `Requirements: 1.1-1.3, 2`. */
export const numberedCitations = (text: string): Citation[] =>
  [...text.matchAll(NUMBERS)].flatMap(({ groups }) =>
    [...groups!.list!.matchAll(IN_LIST)].map(([, first, last]) => ({
      spec: groups!.owner ?? null,
      text: first!,
      label: readLabel(first!),
      last,
    })),
  );

export function labelledCitations(text: string): Citation[] {
  return [...text.matchAll(LABELS)].flatMap(({ groups }): Citation[] => {
    const { spec: before, owner, label: typed, last, more } = groups!;
    const spec = before ?? owner ?? null;
    const label = readLabel(typed!)!;
    const end = last ? readLabel(last)! : null;
    const citation = (each: Label, text = keyOfLabel(each)): Citation => ({ spec, text, label: each });
    if (end && [label.family, ''].includes(end.family)) return [{ ...citation(label, typed), last: end.number }];
    const others = more?.match(/\d+/g)?.map((each) => citation({ ...label, number: readLabel(each)!.number })) ?? [];
    return [citation(label, typed), ...others, ...(end ? [citation(end, last)] : [])];
  });
}

const citationsInText = (text: string) => [...labelledCitations(text), ...numberedCitations(text)];

function listedCitations({ extra }: Citing): Citation[] {
  const entries = extra?.[COVERS_KEY] ? (unlessRefused(() => readList(extra[COVERS_KEY]!)) ?? []) : [];
  return entries.flatMap((entry) => {
    const [, spec, text] = /^(?:\[\[)?([^#\s]+)#(.+?)(?:\]\])?$/.exec(entry) ?? [];
    return spec ? { spec, text: text!, label: readLabel(text!) } : [];
  });
}

/** A heading such as "Out of scope", and what stands under it. */
const NOT_DONE_HERE =
  /^(?:#{1,6} |\*\*)\W{0,4}(?:out[ -]of[ -]scope|not in scope|non[ -]?goals?)\b.*(?:\n(?!#{1,6} |\*\*[^*\n]{1,80}\*\*:?$).*)*/gim;

/** Emphasis goes, since it would hide a range such as `**FR-1** to **FR-3**`. */
function textOf({ title, content, tags }: Citing): string {
  const claimed = content.replace(/<!--[^]{0,5000}?-->/g, ' ').replace(NOT_DONE_HERE, '');
  return withPlainSigns([title, claimed, ...tags].join('\n')).replace(/\*\*|`/g, '');
}

const withoutQuotations = (text: string) => text.replace(/^ {0,3}>.*/gm, '');

type Named = Pick<Requirement, 'key' | 'label' | 'parent'>;

export interface Citable<Item extends Named> {
  isLabelled: boolean;
  items: Item[];
}

const isInRange = ({ family, number }: Label, { label, last }: Citation) =>
  family === label!.family && compareNumbers(number, label!.number) >= 0 && compareNumbers(number, last!) <= 0;

const keysOf = ({ label, text }: Citation) => [keyOfName(text), ...(label ? [keyOfLabel(label)] : [])];

/** Those that are cited, and those under them, as `AC-1.2` is under `AC-1`. */
export function matching<Item extends Named>(
  items: Item[],
  citations: Citation[],
  isNamed = (_: Item) => false,
): Item[] {
  const keys = new Set(citations.flatMap(keysOf));
  const ranges = citations.filter(({ last }) => last);
  return items.filter((item) => {
    const label = ranges.length > 0 && readLabel(citedKeyOf(item.key));
    const isCited =
      keysAbove(item.key).some((key) => keys.has(key)) ||
      (item.parent !== null && keys.has(item.parent)) ||
      (label && ranges.some((range) => isInRange(label, range))) ||
      isNamed(item);
    // Those that are nested in it come later, and look for their parent here.
    if (isCited) keys.add(item.key);
    return isCited;
  });
}

const nameOfCitation = ({ spec, text, last }: Citation) => [spec, text, last].join(' ').trim();

const isFor = (id: string) => (citation: Citation) => (citation.spec ?? id).toLowerCase() === id.toLowerCase();

function citedInText<Item extends Named>(
  text: string,
  id: string,
  items: Item[],
  counts: (citation: Citation) => boolean,
): Item[] {
  const ownOnly = (link: string, spec: string) => (spec === id.toLowerCase() ? link : '');
  const lower = text.toLowerCase().replace(/\[\[([^#\]]{1,80})#[^\]]{1,200}\]\]/g, ownOnly);
  // A name of one word is too common to be a citation by itself.
  const isNamed = ({ label, key }: Item) =>
    key === keyOfName(label) &&
    !/^[\d.]+$/.test(label) &&
    lower.includes(`${/\p{L}{2} /u.test(label) ? '' : '#'}${label.toLowerCase()}`);
  return matching(items, citationsInText(text).filter(counts), isNamed);
}

/** The requirements of the spec `id` that an issue cites. Sections are cited only by `covers:`. `only` picks citations by name. */
export function citedBy<Item extends Named>(
  issue: Citing,
  id: string,
  { isLabelled, items }: Citable<Item>,
  only = (_: string) => true,
): Item[] {
  const counts = (citation: Citation) => isFor(id)(citation) && only(nameOfCitation(citation));
  const listed = listedCitations(issue).filter(isFor(id));
  if (listed.length || !isLabelled) return matching(items, listed.filter(counts));
  // What an issue quotes may mention other requirements, so that counts only where it cites nothing else.
  const text = textOf(issue);
  const own = citedInText(withoutQuotations(text), id, items, counts);
  return own.length || !text.includes('>') ? own : citedInText(text, id, items, counts);
}

/** Whether an issue stands for all of a spec: the spec has no labels, and the issue lists none of its sections. */
export const coversWhole = (issue: Citing, id: string, { isLabelled }: { isLabelled: boolean }) =>
  !isLabelled && !listedCitations(issue).some(isFor(id));

export const coveredBy = <Item extends Named>(issue: Citing, id: string, spec: Citable<Item>): Item[] =>
  coversWhole(issue, id, spec) ? spec.items : citedBy(issue, id, spec);

/** Answers which labels something cites that none of the specs has, though one has their family or is named. */
export function unknownCitationsOf(specs: Map<string, Citable<Named>>): (issue: Citing) => Citation[] {
  const known = [...specs].map(([id, { items }]) => ({
    id,
    keys: new Set(items.flatMap(({ key }) => keysAbove(key))),
    families: new Set(items.flatMap(({ key }) => readLabel(citedKeyOf(key))?.family ?? [])),
  }));
  const isUnknown = (citation: Citation) => {
    const { spec, label } = citation;
    const meant = known.filter(({ id, families }) =>
      spec ? isFor(id)(citation) : label && families.has(label.family),
    );
    return meant.length > 0 && !meant.some(({ keys }) => keysOf(citation).some((key) => keys.has(key)));
  };
  return (issue) => {
    const listed = listedCitations(issue);
    const citations = listed.length ? listed : citationsInText(withoutQuotations(textOf(issue)));
    return sortedSet(citations.filter(isUnknown), ({ text }) => text);
  };
}

/** They change when an issue's citations do, and with no other edit. */
export const namesOfCitations = (issue: Citing) =>
  [...new Set([...listedCitations(issue), ...citationsInText(textOf(issue))].map(nameOfCitation))].sort();

export const printOfCitations = (issue: Citing) => sha1(namesOfCitations(issue).join()).slice(0, 8);
