import { compareText } from '../../model/json.js';
import { edgesOf, reachable } from '../../planning/dependencies.js';
import type { Outline, Summary, View } from '../../store/cache/view.js';

/** Answers "which issues are the work of this spec or issue": through child specs, `implements` links and sub-issues. */
export function scopesIn(view: View): (id: string) => Outline[] {
  const all = view.outline();
  const issues = new Map(all.filter(({ kind }) => kind === 'issue').map((issue) => [issue.id, issue]));
  const below = edgesOf(
    [
      ...view.linksOfType('implements'),
      ...all.flatMap(({ id, parent }) => (parent ? { source: id, target: parent } : [])),
    ],
    ({ target }) => target,
    ({ source }) => source,
  );
  return (id) =>
    [...reachable(below, [id]).keys()]
      .flatMap((each) => issues.get(each) ?? [])
      // Archived before it was closed means given up.
      .filter(({ archived, status }) => !archived || status === 'closed');
}

/** The same for one spec or issue, in full, and most urgent first. */
export const workOf = (view: View, id: string): Summary[] =>
  view.findAll(scopesIn(view)(id).map((issue) => issue.id)).sort(byUrgency);

export const byAge = (a: Summary, b: Summary) =>
  compareText(a.created_at ?? '', b.created_at ?? '') || compareText(a.id, b.id);
export const byUrgency = (a: Summary, b: Summary) => a.priority - b.priority || byAge(a, b);
export const specsFirst = (a: Summary, b: Summary) => compareText(b.kind, a.kind) || byUrgency(a, b);
