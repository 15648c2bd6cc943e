import type { Entity } from '../../model/entity.js';
import { isUnfinished } from '../../model/kinds.js';
import { someOf } from '../../model/wording.js';
import { citedBy } from '../../planning/citations.js';
import { requirementsOf, type Requirement } from '../../planning/requirements.js';
import {
  readMet,
  readPrints,
  standingsOf,
  WHOLE,
  type Prints,
  type RequirementState,
  type Work,
} from '../../planning/trace.js';
import { View } from '../../store/cache/view.js';
import type { Wording } from '../../store/cache/wordings.js';
import { byUrgency, issuesImplementing } from '../lookup/family.js';
import { supersederOf, supersessions } from './met.js';
import { Past } from './past.js';

export interface TracedRequirement {
  label: string;
  /** A line of the body. */
  line: number;
  text: string;
  state: RequirementState;
  issues: string[];
  /** For one that is changed: the words that its work met. Null if those were never committed. */
  was?: string | null;
  superseded_by?: string;
}

interface Trace {
  requirements: TracedRequirement[];
  /** What could not be known. */
  notes: string[];
}

const printsOf = (items: Pick<Requirement, 'key' | 'print'>[]): Prints =>
  new Map(items.map(({ key, print }) => [key, print]));

const citesOf = (issue: Entity, { isLabelled, items }: Wording) =>
  new Set((isLabelled ? citedBy(issue, items) : items).map(({ key }) => key));

/** What a finished issue met, from its record or else from the spec in its closing commit. Null when that cannot be known. */
function metOf(issue: Entity, id: string, today: Wording, past: Past): Prints | null {
  const recorded = readMet(issue.extra.met).get(id);
  const whole = recorded?.get(WHOLE);
  if (recorded && !whole) {
    // A citation that was added after the closing says that the work covered that too.
    const added = today.isLabelled ? citedBy(issue, today.items).filter(({ key }) => !recorded.has(key)) : [];
    return new Map([...(added.length ? (atClosing(issue, id, today, past) ?? []) : []), ...recorded]);
  }
  if (!whole) return atClosing(issue, id, today, past);
  const version = whole === today.print ? today : past.versionsOf(id).find(({ print }) => print === whole);
  return version ? printsOf(version.items) : null;
}

function atClosing(issue: Entity, id: string, today: Wording, past: Past): Prints | null {
  if (!citesOf(issue, today).size) return new Map();
  const commit = past.closingOf(issue.id);
  if (!commit && past.shallowEnds().size) return null;
  // A closing that is not committed yet is of today's words.
  const { items } = (commit && (past.versionAt(id, commit) ?? past.versionsOf(id).at(-1))) || today;
  return printsOf(today.isLabelled ? citedBy(issue, items) : items);
}

/** `spec` may be an editor's unsaved version. A caller that traces many specs passes `replaced`, which reads them all. */
export function traceOf(view: View, spec: Entity, past: Past, replaced = supersessions(view)): Trace {
  const today = requirementsOf(spec.content);
  const accepted = readPrints(spec.extra.accepted);
  const unknown: string[] = [];
  const unseen: string[] = [];
  const work = issuesImplementing(view, spec.id).map((summary): Work => {
    const issue = view.entity(summary)!;
    const { id } = issue;
    if (isUnfinished(issue)) return { id, cites: citesOf(issue, today) };
    const met = metOf(issue, spec.id, today, past);
    if (met) return { id, met };
    // With a record, the words are known to differ, though not where. With none, nothing says that they do.
    const differs = readMet(issue.extra.met).has(spec.id);
    (differs ? unseen : unknown).push(id);
    const cited = today.items.filter(({ key }) => citesOf(issue, today).has(key));
    return { id, met: printsOf(differs ? cited.map(({ key }) => ({ key, print: '' })) : cited) };
  });
  const whole = accepted.get(WHOLE);
  const acceptedWhole =
    whole === today.print ? today : whole && past.versionsOf(spec.id).find(({ print }) => print === whole);
  work.push({
    id: '',
    met: new Map([...printsOf(acceptedWhole ? acceptedWhole.items : []), ...(whole === today.print ? [] : accepted)]),
  });

  const superseded = replaced.get(spec.id) ?? [];
  const replacing = new Map(today.items.map((item) => [item.key, supersederOf(superseded, item)]));
  const standings = standingsOf(today.items, work, (key) => replacing.get(key) !== null);
  const place = view.find(spec.id, 'spec') ?? { id: spec.id, path: null };
  const requirements = today.items.map(({ key, label, line, text }, i): TracedRequirement => {
    const { state, issues, metPrint } = standings[i]!;
    const was = state === 'changed' && { was: metPrint ? past.wordsWith(place, metPrint) : null };
    return {
      label,
      line,
      text,
      state,
      issues,
      ...was,
      ...(state === 'superseded' && { superseded_by: replacing.get(key)! }),
    };
  });
  const hasChanges = requirements.some(({ state }) => state === 'changed');
  const notes = [
    unknown.length > 0 &&
      `This clone is shallow, so the words that ${someOf(unknown)} met are not known, and count as today's.`,
    unseen.length > 0 &&
      hasChanges &&
      `The text that ${someOf(unseen)} met is in no commit of this clone, so which sections changed is not known.`,
  ];
  return { requirements, notes: notes.filter((note) => note !== false) };
}

export const changedWords = (id: string, changed: { label: string }[]) =>
  `${someOf(
    changed.map(({ label }) => label),
    4,
  )} of ${id} changed after ${changed.length > 1 ? 'their' : 'its'} work was done.`;

/** The specs that anyone still cares to keep true. */
export const tracedSpecs = (view: View) =>
  view
    .list({ kind: 'spec', archived: false })
    .filter(({ status }) => status !== 'deprecated')
    .sort(byUrgency);
