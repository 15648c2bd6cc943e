import { groupBy } from '../model/collections.js';
import type { Json } from '../model/json.js';
import { citedBy, type Citing } from './citations.js';
import type { Requirement, Requirements } from './requirements.js';

// Which state each requirement is in: a pure function of its words today, and of the words that finished work met.

export type RequirementState = 'superseded' | 'planned' | 'done' | 'changed' | 'unplanned';

/** Fingerprints by the key of a requirement. `WHOLE` stands for all of a spec that has no labels. */
export type Prints = Map<string, string>;
export const WHOLE = '*';

/** The line of frontmatter under `met:`, such as `s-8h2kd0 FR-2=3fa9c1 FR-3=77b0e2; s-1d2e3f *=90ac11`. */
export const metText = (bySpec: Map<string, Prints>) =>
  [...bySpec].map(([id, prints]) => `${id} ${printsText(prints)}`.trim()).join('; ');

export const printsText = (prints: Prints) => [...prints].map(([key, print]) => `${key}=${print}`).join(' ');

export const readPrints = (value: Json | undefined): Prints =>
  new Map(
    typeof value === 'string'
      ? [...value.matchAll(/(\S+)=([0-9a-f]{6})\b/g)].map(([, key, print]) => [key!, print!])
      : [],
  );

export const readMet = (value: Json | undefined): Map<string, Prints> =>
  new Map(typeof value === 'string' ? value.split('; ').map((part) => [part.split(' ')[0]!, readPrints(part)]) : []);

/** What an issue meets of a spec as it reads now. */
export function printsFor(issue: Citing, { isLabelled, items, print }: Requirements): Prints {
  return new Map(isLabelled ? citedBy(issue, items).map((item) => [item.key, item.print]) : [[WHOLE, print]]);
}

export interface Work {
  id: string;
  /** For an unfinished issue, the keys that it cites. For a finished one, the fingerprints that it met. */
  cites?: Set<string>;
  met?: Prints;
}

interface Standing {
  state: RequirementState;
  issues: string[];
  /** For one that is changed: the words that the latest work met. */
  metPrint: string | null;
}

/** The table of docs/tracing.md. `work` is in the order of closing, and an acceptance is work with no id. */
export function standingsOf(
  items: Pick<Requirement, 'key' | 'print'>[],
  work: Work[],
  isSuperseded: (key: string) => boolean,
): Standing[] {
  const today = new Set(items.map(({ print }) => print));
  const metBy = groupBy(
    work.flatMap(({ id, met }) => [...new Set(met?.values())].map((print) => ({ id, print }))),
    ({ print }) => print,
  );
  return items.map(({ key, print }) => {
    const planning = work.filter(({ cites }) => cites?.has(key));
    const meeting = metBy.get(print) ?? [];
    // Words that have moved under another label are still there.
    const outdated = work.filter(({ met }) => met?.has(key) && !today.has(met.get(key)!));
    const issues = [...new Set([...outdated, ...meeting, ...planning].map(({ id }) => id))].filter(Boolean);
    const standing = (state: RequirementState) => ({ state, issues, metPrint: null });
    if (isSuperseded(key)) return standing('superseded');
    if (planning.length) return standing('planned');
    if (meeting.length) return standing('done');
    if (outdated.length) return { state: 'changed', issues, metPrint: outdated.at(-1)!.met!.get(key)! };
    return standing('unplanned');
  });
}
