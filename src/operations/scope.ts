import { compareText } from '../model/json.js';
import { edgesOf, reachable } from '../planning/dependencies.js';
import type { Summary, View } from '../store/view.js';
import { byAge } from './ready.js';

/** Answers "which issues are the work of this spec or issue": through child specs, `implements` links and sub-issues. */
export function scopesIn(view: View, all: Summary[] = view.list()): (id: string) => Summary[] {
  const issues = new Map(all.filter(({ kind }) => kind === 'issue').map((issue) => [issue.id, issue]));
  const implementing = view.linksOfType('implements');
  const below = edgesOf(
    [...implementing, ...all.flatMap(({ id, parent }) => (parent ? { source: id, target: parent } : []))],
    ({ target }) => target,
    ({ source }) => source,
  );
  return (id) =>
    [...reachable(below, [id]).keys()]
      .flatMap((each) => issues.get(each) ?? [])
      // Archived before it was closed means given up.
      .filter(({ archived, status }) => !archived || status === 'closed');
}

export const byUrgency = (a: Summary, b: Summary) => a.priority - b.priority || byAge(a, b);
export const specsFirst = (a: Summary, b: Summary) => compareText(b.kind, a.kind) || byUrgency(a, b);
