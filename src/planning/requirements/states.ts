import { groupBy } from '../../model/collections.js';
import type { Followed } from './lineage.js';
import type { Worded } from './wording.js';

// Which state each requirement is in: a pure function of what work has cited, and of the words that it met.

export type RequirementState = 'superseded' | 'planned' | 'done' | 'changed' | 'unplanned';

/** An issue, or with no id an acceptance. */
export interface Work {
  id: string;
  /** For an unfinished issue, the requirements that it covers. For a finished one, those that it met. */
  cites?: Worded[];
  met?: Followed[];
  /** It counts only for requirements that other work has met. */
  onlyConfirms?: boolean;
}

export interface Standing {
  state: RequirementState;
  issues: string[];
  /** For one that is changed: what the latest work met. */
  outdated: Followed | null;
}

/** The table of docs/tracing.md. `work` is in the order of closing. */
export function standingsOf(items: Worded[], work: Work[], isSuperseded = (_: Worded) => false): Standing[] {
  const planned = groupBy(
    work.flatMap(({ id, cites = [] }) => cites.map(({ key }) => ({ id, key }))),
    ({ key }) => key,
  );
  const finished = groupBy(
    work.flatMap(({ id, met = [], onlyConfirms }) => met.map((each) => ({ id, each, onlyConfirms }))),
    ({ each }) => each.now?.key,
  );
  return items.map((item) => {
    const planning = planned.get(item.key) ?? [];
    const all = finished.get(item.key) ?? [];
    const counted = all.every(({ onlyConfirms }) => onlyConfirms) ? [] : all;
    const meeting = counted.filter(({ each }) => each.isSame);
    const outdated = counted.filter(({ each }) => !each.isSame);
    const issues = [...new Set([...outdated, ...meeting, ...planning].map(({ id }) => id))].filter(Boolean);
    const standing = (state: RequirementState) => ({ state, issues, outdated: null });
    if (isSuperseded(item)) return standing('superseded');
    if (planning.length) return standing('planned');
    if (meeting.length) return standing('done');
    if (outdated.length) return { state: 'changed', issues, outdated: outdated.at(-1)!.each };
    return standing('unplanned');
  });
}
