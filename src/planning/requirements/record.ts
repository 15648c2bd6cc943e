import type { Json } from '../../model/json.js';
import type { Worded, Wording } from './wording.js';

// What an issue keeps under `met:`, and a spec under `accepted:`. See docs/tracing.md.

export interface Entry {
  key: string;
  print: string;
  sketch?: string | undefined;
  /** `old` is from release 1.2. `context` was not met, and only helps to tell the others apart. */
  is: 'met' | 'old' | 'context';
}

/** The key that stands for all of a spec that has no labels. */
export const WHOLE = '*';
/** The key of a wording that someone has declared to need no more thought. */
export const SETTLED = '-';

const SHORT_SKETCH = 12;

export function readEntries(value: Json | undefined): Entry[] {
  const text = typeof value === 'string' ? value : '';
  const entries = [...text.matchAll(/([^\s=~]+)([=~])([0-9a-f]{6})\b(?:\.(\w+))?/g)].map(
    ([, key, sign, print, sketch]): Entry => ({
      key: key!,
      print: print!,
      sketch,
      is: sign === '~' ? 'context' : sketch ? 'met' : 'old',
    }),
  );
  // One acceptance may name as context what another has met.
  const nameOf = ({ key, print }: Entry) => `${key} ${print}`;
  const met = new Set(entries.filter(({ is }) => is !== 'context').map(nameOf));
  return entries.filter((entry) => entry.is !== 'context' || !met.has(nameOf(entry)));
}

// Release 1.2 reads an entry up to its dot, and passes over those with a tilde.
export const entriesText = (entries: Entry[]) =>
  entries
    .map(({ key, print, sketch, is }) =>
      is === 'context' ? `${key}~${print}` : `${key}=${print}${is === 'met' ? `.${sketch}` : ''}`,
    )
    .join(' ');

/** By spec, as in `s-8h2kd0 FR-2=3fa9c1.k3j9x0a1b2c3 FR-3~77b0e2; s-1d2e3f *=90ac11.0`. */
export const readMet = (value: Json | undefined): Map<string, Entry[]> =>
  new Map(typeof value === 'string' ? value.split('; ').map((part) => [part.split(' ')[0]!, readEntries(part)]) : []);

export const metText = (bySpec: Map<string, Entry[]>) =>
  [...bySpec].map(([id, entries]) => `${id} ${entriesText(entries)}`.trim()).join('; ');

/**
 * The entries for some requirements. A twin, which has the same words, is noted with them. So is the next requirement,
 * which takes the label if one of them is removed.
 */
export function entriesFor(chosen: Pick<Worded, 'key'>[], { items }: Wording): Entry[] {
  const keys = new Set(chosen.map(({ key }) => key));
  const prints = new Set(items.filter(({ key }) => keys.has(key)).map(({ print }) => print));
  return items.flatMap(({ key, print, sketch }, i): Entry | [] => {
    if (keys.has(key)) return { key, print, sketch: sketch.slice(0, SHORT_SKETCH), is: 'met' };
    return prints.has(print) || keys.has(items[i - 1]?.key ?? '') ? { key, print, is: 'context' } : [];
  });
}

export const wholeEntry = ({ prints }: Wording, is: Entry['is'] = 'met'): Entry => ({
  key: WHOLE,
  print: prints[0]!,
  sketch: '0',
  is,
});

export const isWholeOf = (wording: Wording, { key, print, is }: Entry) =>
  key === WHOLE && (is === 'old' ? print === wording.oldPrint : wording.prints.includes(print));
