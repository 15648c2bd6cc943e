import { isUnfinished } from '../../model/kinds.js';
import { isActive, type Standing } from '../../model/standing.js';
import type { Summary, View } from '../../store/cache/view.js';

export type UnderWay = Summary & { standing: Standing };

/** The issues that someone has, here or in any other place, each with its standing. Those that are under way here come first. */
export function underWayIn(view: View): UnderWay[] {
  const here = view.list({ kind: 'issue', status: ['in_progress', 'needs_review'], archived: false });
  const all = new Map([...here, ...view.findAll(view.heldIds())].map((issue) => [issue.id, issue]));
  return [...all.values()]
    .filter((issue) => issue.kind === 'issue' && isUnfinished(issue))
    .map((issue) => ({ ...issue, standing: view.standingOf(issue) }))
    .filter(({ standing }) => isActive(standing) || standing.place || standing.claim || standing.attempt);
}

/** Those of them that count as work in progress. */
export const activeIn = (view: View) => underWayIn(view).filter(({ standing }) => isActive(standing));
