import { KINDS, RULES } from '../../model/kinds.js';
import { readChoice } from '../../model/values.js';
import type { Summary, View } from '../../store/cache/view.js';
import { readWithFlight } from '../flight/in-flight.js';
import { blockedIn, candidates, readinessIn, readyIn, type ReadyFilter, type ReadyItem } from '../lookup/readiness.js';
import type { Project } from '../project/project.js';

export const TYPE_NAMES = [...new Set(KINDS.flatMap((kind) => [kind, ...RULES[kind].types]))];

/** `--type` takes a kind, or one of the types of either. */
export function kindOrType(typed: string | undefined): Pick<ReadyFilter, 'kind' | 'type'> {
  const name = typed && readChoice(typed, 'a kind or a type', TYPE_NAMES);
  return name === 'issue' || name === 'spec' ? { kind: name } : { type: name };
}

/** `present` runs on the same state that the answer came from. `taken` would be ready, had no other place taken them. */
export function ready<T>(
  project: Project,
  filter: ReadyFilter,
  present: (items: ReadyItem[], view: View, taken: Summary[]) => T,
): Promise<T> {
  return readWithFlight(project, (view) => {
    const readiness = readinessIn(view, project);
    const open = view.heldIds().length ? candidates(view, filter).flat() : [];
    const taken = open.filter((item) => view.standingOf(item).place && readiness.isFree(item.id));
    return present(readyIn(view, readiness, filter), view, taken);
  });
}

export function blocked<T>(
  project: Project,
  filter: Pick<ReadyFilter, 'kind' | 'type'>,
  present: (result: ReturnType<typeof blockedIn>, view: View) => T,
): Promise<T> {
  return readWithFlight(project, (view) => present(blockedIn(view, readinessIn(view, project), filter), view));
}
