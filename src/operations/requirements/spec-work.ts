import { memoize, once } from '../../model/collections.js';
import type { Entity } from '../../model/entity.js';
import { sameJson } from '../../model/json.js';
import { someOf } from '../../model/wording.js';
import { citedBy, coveredBy, type Citing } from '../../planning/requirements/citations.js';
import { readLabel } from '../../planning/requirements/labels.js';
import { Lineage, NO_EARLIER, type Followed } from '../../planning/requirements/lineage.js';
import { requirementsOf } from '../../planning/requirements/read.js';
import { isWholeOf, readEntries, readMet, WHOLE, type Entry } from '../../planning/requirements/record.js';
import type { Work } from '../../planning/requirements/states.js';
import { wordingOfSpec, type Worded, type Wording } from '../../planning/requirements/wording.js';
import type { Past, SpecVersion } from './past.js';

/** A label that named another requirement when an issue cited it. `now` is that one's label today, if it is still there. */
export interface Shift {
  was: string;
  now: string | null;
}

/** What issues have cited and met of one spec, in terms of its requirements today. With no `past`, it goes by records alone. */
export class SpecWork {
  private readonly lineage: Lineage;
  private readonly bodies = new Map<Wording, string>();

  constructor(
    readonly id: string,
    readonly today: Wording,
    private readonly past: Past | null,
  ) {
    this.lineage = new Lineage(today, past ? { committed: this.committed, kept: this.kept } : NO_EARLIER);
  }

  static of = (spec: Pick<Entity, 'id' | 'content'> & Partial<Entity>, past: Past | null) =>
    new SpecWork(spec.id, wordingOfSpec(spec), past);

  /** Every version is read with today's `labels:`, or declaring them would part each requirement from its work. */
  private read(content: string): Wording {
    const wording = wordingOfSpec({ content, extra: { labels: this.today.families } });
    this.bodies.set(wording, content);
    return wording;
  }

  private readonly committed = once((): SpecVersion[] =>
    this.past!.versionsOf(this.id).map((version) => {
      if (sameJson(version.families, this.today.families)) return version;
      const again = this.read(this.past!.bodyOf(this.id, version));
      return Object.assign(again, {
        commit: version.commit,
        source: version.source,
        prints: [...again.prints, ...version.prints],
      });
    }),
  );

  private readonly kept = once(() => this.past!.keptBodiesOf(this.id).map((body) => this.read(body)));

  private readonly textsIn = memoize((version: Wording) => {
    const content = this.bodies.get(version) ?? this.past!.bodyOf(this.id, version as SpecVersion);
    const { items } = requirementsOf({ content, extra: { labels: this.today.families } });
    return new Map(items.map(({ key, text }) => [key, text]));
  });

  /** The words that some work met. Null if no commit has them, and this clone has not kept them. */
  textOf = ({ then }: Followed) => (then && this.textsIn(then.version).get(then.item.key)) ?? null;

  private versionAt = (commit: string) => this.past!.versionAt(this.committed(), commit);

  /** By key, the requirements of earlier commits that have since lost their label. */
  readonly shifted = once(() => {
    const versions = this.past && this.today.isLabelled ? this.committed().filter(({ isLabelled }) => isLabelled) : [];
    const shifted = versions.flatMap((version) => {
      const pairs = this.lineage.pairs(version)(this.today);
      return version.items.filter((item) => pairs.get(item)?.key !== item.key);
    });
    return new Map(shifted.map((item) => [item.key, item]));
  });

  /** By its key in a commit, each requirement as it is today, or undefined if it is gone. */
  private readonly followedFrom = memoize((commit: string) => {
    const body = this.past!.bodyAt(this.id, commit);
    const then = body === null ? this.today : this.read(body);
    const followed = then.isLabelled ? this.lineage.fromVersion(then, then.items) : [];
    return new Map(followed.map(({ key, now }) => [key, now]));
  });

  /** The key today of the requirement that had this one in the commit `origin`. Null if it is gone. Git is asked only about labels that have shifted. */
  keyToday(key: string, origin: () => string | null): string | null {
    const commit = this.shifted().has(key) ? origin() : null;
    const followed = commit ? this.followedFrom(commit) : null;
    return followed?.has(key) ? (followed.get(key)?.key ?? null) : key;
  }

  /** The version that an issue's labels refer to: the one that this clone saw it filed against, or else that of their commit. */
  private citedIn(issue: Entity): { then: Wording | null; isThatOld: (citation: string) => boolean } {
    const { past } = this;
    const print = past?.filedAgainst(this.id, issue);
    for (const then of print ? this.lineage.versions() : [])
      if (then.prints.includes(print!)) return { then, isThatOld: () => true };
    const first = past?.firstCitationsOf(issue);
    const commit = first?.commit ?? past?.citedAt(issue);
    return {
      then: commit ? this.versionAt(commit) : null,
      isThatOld: (name) => first?.citations.includes(name) ?? true,
    };
  }

  /** The requirements that an issue covers: those that its labels named when it cited them. */
  cited(issue: Entity): { items: Worded[]; shifts: Shift[] } {
    const { id, today } = this;
    const items = coveredBy(issue, id, today);
    if (!today.isLabelled) return { items, shifts: [] };
    const { then, isThatOld } = this.citedIn(issue);
    const meant = then ? this.lineage.fromVersion(then, citedBy(issue, id, then, isThatOld)) : [];
    const cited = new Set(items.map(({ key }) => key));
    // Where the new label was added beside the old one, the old one is still to be corrected.
    const added = citedBy(issue, id, today, (name) => !isThatOld(name)).filter(({ key }) => readLabel(key));
    const isAmiss = ({ key, now }: Followed) =>
      now ? !cited.has(now.key) || (added.length > 0 && now.key !== key) : cited.has(key);
    if (!then || !then.isLabelled || !meant.some(isAmiss)) return { items, shifts: [] };

    const moved = meant.filter(({ key, now }) => now?.key !== key);
    for (const { key } of moved) cited.delete(key);
    for (const { now } of meant) if (now) cited.add(now.key);
    for (const { key } of added) cited.add(key);
    return {
      items: today.items.filter(({ key }) => cited.has(key)),
      shifts: moved.map(({ then, now }) => ({ was: then!.item.label, now: now?.label ?? null })),
    };
  }

  /** What a record says that was met. Null if it is of a whole text that cannot be found. */
  recorded(entries: Entry[], issue: Citing | null, atClosing?: () => Wording | null): Followed[] | null {
    const whole = entries.find(({ key, is }) => key === WHOLE && is !== 'context');
    const each = this.lineage.fromRecord(entries, atClosing);
    if (!whole) return each;
    for (const version of this.lineage.versions()) {
      if (!isWholeOf(version, whole)) continue;
      // Release 1.2 knew fewer labels, and recorded the whole of a spec that used others.
      const items = issue && version.isLabelled ? citedBy(issue, this.id, version) : version.items;
      return [...this.lineage.fromVersion(version, items), ...each];
    }
    return each.length ? each : null;
  }

  /** What an issue's citations named at its closing. Null where a shallow clone lacks that. */
  private atClosing(issue: Entity): Followed[] | null {
    const { id, today, past } = this;
    const commit = past!.closingOf(issue.id)?.commit;
    if (!commit && past!.shallowEnds().size) return null;
    // A closing that is not committed yet is of today's words.
    const version = (commit && (this.versionAt(commit) ?? this.committed().at(-1))) || today;
    const citedAt = version.isLabelled ? past!.citedAt(issue) : null;
    const meant = (citedAt && this.versionAt(citedAt)) || (version.isLabelled && today.isLabelled ? today : version);
    const paired = this.lineage.pairs(meant)(version);
    const items =
      meant.isLabelled === version.isLabelled
        ? coveredBy(issue, id, meant).flatMap((item) => paired.get(item) ?? [])
        : coveredBy(issue, id, version);
    return this.lineage.fromVersion(version, items);
  }

  /** A citation that was added after the closing says that the work covered that too. */
  private citedLater(issue: Entity, entries: Entry[]): Followed[] {
    const { id, today, past } = this;
    const keys = new Set(entries.filter(({ is }) => is !== 'context').map(({ key }) => key));
    if (keys.has(WHOLE) || citedBy(issue, id, today).every(({ key }) => keys.has(key))) return [];
    const citedAt = past!.citedAt(issue);
    const closedAt = past!.closingOf(issue.id)?.commit;
    if (citedAt && (!closedAt || past!.isBefore(citedAt, closedAt)) && entries.some(({ is }) => is === 'met'))
      return [];
    return (this.atClosing(issue) ?? []).filter(({ key }) => !keys.has(key));
  }

  /** What a finished issue met, from its record or else from history. Null when that cannot be known. */
  met(issue: Entity): Followed[] | null {
    const { id, today, past } = this;
    const entries = readMet(issue.extra.met).get(id);
    if (!past) return this.recorded(entries ?? [], issue);
    if (!entries)
      return today.isLabelled && !citedBy(issue, id, today).length && !past.citedAt(issue) ? [] : this.atClosing(issue);
    const closing = once(() => past.closingOf(issue.id));
    const met = this.recorded(entries, issue, () => closing() && this.versionAt(closing()!.commit));
    if (!met?.every(({ isSame }) => isSame) && closing()?.hasStaleRecord) return this.atClosing(issue);
    return met && [...met, ...this.citedLater(issue, entries)];
  }

  /** What tasks that were ticked before an import met: the words as they were first committed. */
  tickedAtSource(tasks: Citing[]): Followed[] {
    const { id, today } = this;
    const items = [...new Set(tasks.flatMap((task) => citedBy(task, id, today)))];
    const first = (items.length > 0 && this.past && this.committed().at(-1)) || today;
    const earlier = new Map(this.lineage.fromVersion(first, first.items).map((each) => [each.now, each]));
    return items.map((item) => earlier.get(item) ?? this.lineage.fromVersion(today, [item])[0]!);
  }

  accepted({ extra }: Partial<Pick<Entity, 'extra'>>): Work[] {
    const entries = readEntries(extra?.accepted);
    const wholes = entries.filter(({ key, is }) => key === WHOLE && is !== 'context');
    return [
      ...wholes.map((whole) => ({
        id: '',
        met: this.recorded([whole], null) ?? [],
        onlyConfirms: this.today.isLabelled,
      })),
      { id: '', met: this.lineage.fromRecord(entries) },
    ];
  }
}

export const shiftWords = (issue: string, spec: string, shifts: Shift[]) =>
  `The labels of ${spec} have moved since ${issue} cited them: ${someOf(shifts.map(({ was, now }) => `its ${was} is ${now ? `now ${now}` : 'gone'}`))}.`;
