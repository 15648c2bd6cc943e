import { once } from '../../model/collections.js';
import { isUnfinished } from '../../model/kinds.js';
import { readText } from '../../model/values.js';
import { someOf } from '../../model/wording.js';
import type { Followed } from '../../planning/requirements/lineage.js';
import { isWholeOf, readEntries, readMet, SETTLED, WHOLE, type Entry } from '../../planning/requirements/record.js';
import { standingsOf, type Work } from '../../planning/requirements/states.js';
import type { Summary, View } from '../../store/cache/view.js';
import { wordingOf } from '../../store/cache/wordings.js';
import { issuesImplementing } from '../lookup/family.js';
import { SpecWork } from './spec-work.js';
import { supersederOf, supersessions, type Superseded } from './superseded.js';

// What the records alone say has been reworded. It never asks git, so it passes over issues that were closed by hand,
// and of a record of a whole text it can say only that something differs.

interface Recorded {
  /** The labels that have changed, and what work met under them. */
  labels: string[];
  outdated: Followed[];
  isWholeChanged: boolean;
}

function changesByRecords(
  view: View,
  id: string,
  records: Entry[][],
  open: Summary[],
  superseded: Superseded[],
): Recorded {
  const work = new SpecWork(id, wordingOf(view, id), null);
  const { today } = work;
  const spec = view.entity({ kind: 'spec', id })!;
  const accepted = readEntries(spec.extra.accepted);
  const settled = new Set(accepted.filter(({ key }) => key === SETTLED).map(({ print }) => print));
  const isWhole = ({ key }: Entry) => key === WHOLE;
  const finished = records.map((entries) => ({
    id,
    met: work.recorded(
      entries.filter((entry) => !isWhole(entry)),
      null,
    )!,
  }));
  const all: Work[] = [
    ...[...finished, ...work.accepted(spec)].map((each) => ({
      ...each,
      met: each.met!.filter(({ isSame, print }) => isSame || !settled.has(print)),
    })),
    ...open.map((issue) => ({ id: issue.id, cites: work.cited(view.entity(issue)!).items })),
  ];
  const standings = standingsOf(today.items, all, (item) => supersederOf(superseded, item) !== null);
  const changed = new Set(today.items.filter((_, i) => standings[i]!.state === 'changed'));

  const wholes = [...records.flat(), ...accepted].filter(isWhole);
  const isReplaced = superseded.some(({ label }) => label === null);
  return {
    labels: [...changed].map(({ label }) => label),
    outdated: all.flatMap(({ met = [] }) => met.filter(({ now }) => now && changed.has(now))),
    isWholeChanged:
      records.flat().some(isWhole) && !wholes.some((entry) => isWholeOf(today, entry)) && !open.length && !isReplaced,
  };
}

/** Answers what has been reworded in a spec since its finished work. */
export function recordedChangesIn(view: View): { specs: string[]; of: (id: string) => Recorded } {
  const records = new Map([...view.extraOf('issue', 'met')].map(([id, value]) => [id, readMet(value)]));
  const superseded = once(() => supersessions(view));
  return {
    specs: [...new Set([...records.values()].flatMap((bySpec) => [...bySpec.keys()]))],
    of(id) {
      const issues = issuesImplementing(view, id);
      const finished = issues
        .filter((issue) => !isUnfinished(issue))
        .map((issue) => records.get(issue.id)?.get(id) ?? []);
      return changesByRecords(view, id, finished, issues.filter(isUnfinished), superseded().get(id) ?? []);
    },
  };
}

export function rewordedSpecs(view: View): { id: string; title: string; labels: string[] }[] {
  const changes = recordedChangesIn(view);
  return view.findAll(changes.specs).flatMap(({ id, kind, title, status, archived }) => {
    if (kind !== 'spec' || archived || status === 'deprecated') return [];
    const { labels, isWholeChanged } = changes.of(id);
    return labels.length || isWholeChanged ? { id, title, labels } : [];
  });
}

/** The requirements of a spec that no longer read as some work was shown them. With no labels, it is the spec as a whole. */
export interface RewordedSince {
  spec: string;
  labels: string[];
}

/** `met` has the fingerprints that the work was done to. Words that the spec's author has accepted since are left out. */
export function rewordedSince(view: View, met: string | null): RewordedSince[] {
  return [...readMet(met)].flatMap(([spec, entries]) => {
    if (!entries.length || !view.find(spec, 'spec')) return [];
    const { isWholeChanged, outdated } = changesByRecords(view, spec, [entries], [], []);
    const own = new Set(entries.map(({ print }) => print));
    const ofThisWork = [...new Set(outdated.filter(({ print }) => own.has(print)).map(({ now }) => now!.label))];
    return ofThisWork.length || isWholeChanged ? { spec, labels: ofThisWork } : [];
  });
}

/** The same for the work on an unfinished issue, wherever that is. */
export const rewordedUnder = (view: View, issue: Summary) => rewordedSince(view, metUnderWay(view, issue));

/** The words that the work on an unfinished issue was shown, in the form of `met:`. */
export function metUnderWay(view: View, issue: Summary): string | null {
  const handedInHere = issue.status === 'needs_review' ? readText(view.entity(issue)!.extra.met) : null;
  return view.standingOf(issue).met ?? handedInHere;
}

export const rewordedUnderWords = (id: string, { spec, labels }: RewordedSince) =>
  `${labels.length ? `${someOf(labels, 4)} of ${spec}` : spec} changed after the work on ${id} began.`;

export const rewordedWarning = (id: string, reworded: RewordedSince) =>
  `${rewordedUnderWords(id, reworded)} \`sudocode spec trace ${reworded.spec}\` shows how.`;
