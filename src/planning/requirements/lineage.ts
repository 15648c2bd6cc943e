import { groupBy, memoize } from '../../model/collections.js';
import { bySameWords, pairRequirements } from './pairing.js';
import { SETTLED, WHOLE, type Entry } from './record.js';
import type { Worded, Wording } from './wording.js';

// Follows a requirement from the version that some work met to today's, through each version in between.

/** A requirement as some work met it, and what has become of it. */
export interface Followed {
  key: string;
  /** As the record has it. */
  print: string;
  /** Undefined when it has been removed. */
  now: Worded | undefined;
  isSame: boolean;
  /** Where its earlier words can be read, if they differ and that is known. */
  then?: { version: Wording; item: Worded };
}

/** The earlier versions of a spec. Neither list is asked for while everything reads as it did. */
export interface Earlier {
  /** Newest first. */
  committed(): Wording[];
  /** Those that work met, and that no commit has. */
  kept(): Wording[];
}

export const NO_EARLIER: Earlier = { committed: () => [], kept: () => [] };

const printsIn = (version: Wording) => new Set(version.items.map(({ print }) => print));
const byOldPrint = (version: Wording) => groupBy(version.items, ({ print, oldPrint }) => oldPrint ?? print);

export class Lineage {
  constructor(
    readonly today: Wording,
    private readonly earlier: Earlier,
  ) {}

  private readonly printsIn = memoize(printsIn);
  private readonly byOldPrint = memoize(byOldPrint);

  /** A section is never taken for a labelled requirement. */
  readonly pairs = memoize((from: Wording) =>
    memoize((to: Wording) => pairRequirements(from.isLabelled === to.isLabelled ? from.items : [], to.items)),
  );

  /** Today's first. It is a generator, so that history is read only if today's will not do. */
  *versions(): Generator<Wording> {
    yield this.today;
    yield* this.earlier.committed();
    yield* this.earlier.kept();
  }

  /** A version on a side branch may lack a requirement, so a trail that ends is tried again in one step. */
  private todayOf(version: Wording, item: Worded): Worded | undefined {
    const direct = this.pairs(version)(this.today).get(item);
    if (direct?.print === item.print) return direct;
    const committed = this.earlier.committed();
    const later = [...committed.slice(0, Math.max(0, committed.indexOf(version))).reverse(), this.today];
    let at: Worded | undefined = item;
    for (const [i, next] of later.entries()) at = at && this.pairs(later[i - 1] ?? version)(next).get(at);
    return at ?? direct;
  }

  fromVersion(version: Wording, items: Worded[]): Followed[] {
    return items.map((item) => {
      const now = version === this.today ? item : this.todayOf(version, item);
      return { key: item.key, print: item.print, now, isSame: now?.print === item.print, then: { version, item } };
    });
  }

  /** Release 1.2 read some requirements otherwise. `atClosing` is the likeliest version to have had its fingerprint. */
  private upgraded(entry: Entry, atClosing: () => Wording | null): Entry {
    const itemIn = (version: Wording | null) => {
      const items = version && this.byOldPrint(version).get(entry.print);
      return items?.find(({ key }) => key === entry.key) ?? items?.[0];
    };
    const today = itemIn(this.today);
    if (today && !today.oldPrint) return entry;
    let item = itemIn(atClosing());
    for (const version of item ? [] : this.versions()) if ((item = itemIn(version))) break;
    return item ? { ...entry, print: item.print } : entry;
  }

  /** Where no version has an entry's words, the record's own sketch has to do. */
  fromRecord(record: Entry[], atClosing: () => Wording | null = () => null): Followed[] {
    const stored = record.filter(({ key }) => key !== WHOLE && key !== SETTLED);
    const entries = stored.map((entry) => (entry.is === 'old' ? this.upgraded(entry, atClosing) : entry));
    const lost = new Set(entries.filter(({ is }) => is !== 'context'));
    const found = new Map<Entry, Followed>();
    for (const version of lost.size ? this.versions() : []) {
      if (![...lost].some(({ print }) => this.printsIn(version).has(print))) continue;
      for (const [entry, item] of bySameWords(entries, version.items))
        if (lost.delete(entry)) found.set(entry, this.fromVersion(version, [item])[0]!);
      if (!lost.size) break;
    }
    const guessed = pairRequirements(lost.size ? entries : [], this.today.items);
    return entries.flatMap((entry, i) => {
      const { key, print } = stored[i]!;
      return entry.is === 'context' ? [] : { now: guessed.get(entry), isSame: false, ...found.get(entry), key, print };
    });
  }
}
