import { isUnfinished } from '../../model/kinds.js';
import { readText } from '../../model/values.js';
import { someOf } from '../../model/wording.js';
import { citedBy } from '../../planning/citations.js';
import { readMet, readPrints, standingsOf, WHOLE, type Work } from '../../planning/trace.js';
import type { Summary } from '../../store/cache/rows.js';
import { View } from '../../store/cache/view.js';
import { wordingOf } from '../../store/cache/wordings.js';
import { issuesImplementing } from '../lookup/family.js';
import { supersederOf, supersessions } from './met.js';

/**
 * The specs that were reworded after their work was done, by what closings recorded. It never asks git, so it passes
 * over issues that were closed by hand, and for a spec with no labels it cannot tell which sections changed.
 */
export function rewordedSpecs(view: View): { id: string; title: string; labels: string[] }[] {
  const records = new Map([...view.extraOf('issue', 'met')].map(([id, value]) => [id, readMet(value)]));
  const ids = new Set([...records.values()].flatMap((bySpec) => [...bySpec.keys()]));
  if (!ids.size) return [];
  const acceptances = view.extraOf('spec', 'accepted');
  const superseded = supersessions(view);
  return view.findAll(ids).flatMap(({ id, kind, title, status, archived }) => {
    if (kind !== 'spec' || archived || status === 'deprecated') return [];
    const { isLabelled, items, print } = wordingOf(view, id);
    const units = isLabelled ? items : [{ key: WHOLE, label: '', parent: null, print }];
    const work = issuesImplementing(view, id).map((issue): Work => {
      if (!isUnfinished(issue))
        return { id: issue.id, met: records.get(issue.id)?.get(id) ?? new Map<string, string>() };
      return {
        id: issue.id,
        cites: new Set((isLabelled ? citedBy(view.entity(issue)!, items) : units).map(({ key }) => key)),
      };
    });
    const replaced = new Set(
      units.filter((unit) => supersederOf(superseded.get(id) ?? [], unit)).map(({ key }) => key),
    );
    const standings = standingsOf(units, [...work, { id: '', met: readPrints(acceptances.get(id)) }], (key) =>
      replaced.has(key),
    );
    const changed = units.filter((_, i) => standings[i]!.state === 'changed');
    return changed.length ? { id, title, labels: changed.flatMap(({ label }) => label || []) } : [];
  });
}

/** The requirements of a spec that no longer read as some work was shown them. With no labels, it is the spec as a whole. */
export interface RewordedSince {
  spec: string;
  labels: string[];
}

/** `met` has the fingerprints that the work was done to. Words that the spec's author has accepted since are left out. */
export function rewordedSince(view: View, met: string | null): RewordedSince[] {
  return [...readMet(met)].flatMap(([spec, prints]) => {
    if (!prints.size || !view.find(spec, 'spec')) return [];
    const { isLabelled, items, print } = wordingOf(view, spec);
    const units = isLabelled ? items : [{ key: WHOLE, label: '', print }];
    const accepted = readPrints(view.entity({ kind: 'spec', id: spec })!.extra.accepted);
    const standings = standingsOf(
      units,
      [
        { id: 'work', met: prints },
        { id: '', met: accepted },
      ],
      () => false,
    );
    const changed = units.filter((_, i) => standings[i]!.state === 'changed');
    return changed.length ? { spec, labels: changed.flatMap(({ label }) => label || []) } : [];
  });
}

/** The same for the work on an unfinished issue, wherever that is. */
export function rewordedUnder(view: View, issue: Summary): RewordedSince[] {
  const handedInHere = issue.status === 'needs_review' ? readText(view.entity(issue)!.extra.met) : null;
  return rewordedSince(view, view.standingOf(issue).met ?? handedInHere);
}

export const rewordedUnderWords = (id: string, { spec, labels }: RewordedSince) =>
  `${labels.length ? `${someOf(labels, 4)} of ${spec}` : spec} changed after the work on ${id} began.`;

export const rewordedWarning = (id: string, reworded: RewordedSince) =>
  `${rewordedUnderWords(id, reworded)} \`sudocode spec trace ${reworded.spec}\` shows how.`;
