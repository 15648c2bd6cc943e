import { entityKey } from '../../model/entity.js';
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

/** Nearest first. Stops at a parent that is missing, or at a cycle. */
export function ancestorsOf(view: View, start: { id: string; parent: string | null }): Summary[] {
  const found = new Map<string, Summary>();
  for (
    let next = start.parent && view.find(start.parent);
    next && !found.has(entityKey(next));
    next = next.parent && view.find(next.parent)
  ) {
    found.set(entityKey(next), next);
  }
  return [...found.values()];
}

/** The specs that an issue, or one of its ancestors, implements. */
export function specsImplementedBy(view: View, issue: { id: string; parent: string | null }): Summary[] {
  const links = [issue, ...ancestorsOf(view, issue)].flatMap(({ id }) => view.linksFrom(id));
  return view
    .findAll(links.filter(({ type }) => type === 'implements').map(({ target }) => target))
    .filter(({ kind }) => kind === 'spec');
}

/** Those that implement it, and their sub-issues, in the order of closing. A child spec has requirements of its own. */
export function issuesImplementing(view: View, id: string): Summary[] {
  const found = new Map(
    view
      .findAll(
        view
          .linksTo(id)
          .filter(({ type }) => type === 'implements')
          .map(({ source }) => source),
      )
      .map((issue) => [issue.id, issue]),
  );
  for (const issue of found.values()) for (const child of view.children(issue.id)) found.set(child.id, child);
  return [...found.values()]
    .filter(
      ({ kind, archived, status, closed_as }) => kind === 'issue' && !closed_as && (!archived || status === 'closed'),
    )
    .sort((a, b) => compareText(a.closed_at ?? '~', b.closed_at ?? '~') || byAge(a, b));
}

/** The specs that an issue or one of its ancestors implements. */
export function specsOf(view: View, issue: Summary): Summary[] {
  const links = [issue, ...ancestorsOf(view, issue)].flatMap(({ id }) => view.linksFrom(id));
  const targets = (type: string) =>
    view
      .findAll(links.filter((link) => link.type === type).map(({ target }) => target))
      .filter(({ kind }) => kind === 'spec');
  // Many issues only mention their spec.
  return targets('implements').length ? targets('implements') : targets('references');
}
