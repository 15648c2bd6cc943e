import { groupBy } from '../../model/collections.js';
import type { Entity } from '../../model/entity.js';
import { unlessRefused } from '../../model/errors.js';
import { isUnfinished } from '../../model/kinds.js';
import { readText } from '../../model/values.js';
import { someOf } from '../../model/wording.js';
import { coveredBy } from '../../planning/requirements/citations.js';
import { requirementsOf } from '../../planning/requirements/read.js';
import { readMet } from '../../planning/requirements/record.js';
import { standingsOf, type RequirementState, type Work } from '../../planning/requirements/states.js';
import { tasksIn } from '../../planning/tasks/task-list.js';
import { View } from '../../store/cache/view.js';
import { wordingOf } from '../../store/cache/wordings.js';
import { byUrgency, issuesImplementing } from '../lookup/family.js';
import { Past } from './past.js';
import { SpecWork } from './spec-work.js';
import { followedToToday, supersederOf, supersessions, type Superseded } from './superseded.js';

export interface TracedRequirement {
  /** Unlike the label, it is never that of another requirement of the spec. */
  key: string;
  label: string;
  /** A line of the body. */
  line: number;
  text: string;
  state: RequirementState;
  issues: string[];
  /** For one that is changed: the words that its work met. Null if those cannot be found, and then why. */
  was?: string | null;
  why_unknown?: string;
  superseded_by?: string;
}

export interface Trace {
  isLabelled: boolean;
  requirements: TracedRequirement[];
  /** What could not be known. */
  notes: string[];
  work: SpecWork;
  all: Work[];
}

/** The work of an import's task list that was ticked at the source, and so became no issue. */
function importedWork(view: View, work: SpecWork): Work[] {
  const lists = view
    .children(work.id)
    .filter(({ kind }) => kind === 'spec')
    .map((child) => view.entity(child)!);
  return lists
    .filter(({ extra }) => extra.imported && /(^|\/)tasks\.md$/i.test(readText(extra.source) ?? ''))
    .map(({ id, content }) => {
      const done = unlessRefused(() => tasksIn(content, true).tasks.filter(({ state }) => state === 'done')) ?? [];
      return { id, met: work.tickedAtSource(done.map(({ title, body, tags }) => ({ title, content: body, tags }))) };
    });
}

/** The keys that an issue left to a child which was then dropped. The parent has not done those. */
export function leftToDropped(view: View, issue: Entity, work: SpecWork): Set<string> {
  const dropped = work.today.isLabelled
    ? view.children(issue.id).filter(({ closed_as }) => closed_as === 'wont_do')
    : [];
  return new Set(dropped.flatMap((child) => work.cited(view.entity(child)!).items).map(({ key }) => key));
}

/** All the work on a spec, in the order of closing. `unknown` are the finished issues whose words cannot be found. */
export function workOnSpec(view: View, spec: Entity, work: SpecWork): { all: Work[]; unknown: Entity[] } {
  const unknown: Entity[] = [];
  const issues = issuesImplementing(view, spec.id).map((summary): Work => {
    const issue = view.entity(summary)!;
    const { id } = issue;
    if (isUnfinished(issue)) return { id, cites: work.cited(issue).items };
    const met = work.met(issue);
    const left = leftToDropped(view, issue, work);
    if (met) return { id, met: met.filter(({ now }) => !now || !left.has(now.key)) };
    unknown.push(issue);
    // With a record, the words are known to differ, though not where. With none, nothing says that they do.
    const isSame = !readMet(issue.extra.met).has(spec.id);
    return { id, met: coveredBy(issue, spec.id, work.today).map((now) => ({ key: now.key, print: '', now, isSame })) };
  });
  return { all: [...importedWork(view, work), ...issues, ...work.accepted(spec)], unknown };
}

export const whyWordsAreUnknown = (past: Past) =>
  past.shallowEnds().size
    ? 'The earlier words are in no commit of this shallow clone. `git fetch --unshallow` may get them.'
    : 'The earlier words are in no commit. They were met in another clone, or under an older release.';

function judged(view: View, spec: Entity, work: SpecWork, past: Past, replaced: Map<string, Superseded[]>) {
  const { all, unknown } = workOnSpec(view, spec, work);
  const { superseded, notes } = followedToToday(view, replaced.get(spec.id) ?? [], work, past);
  const standings = standingsOf(work.today.items, all, (item) => supersederOf(superseded, item) !== null);
  return { all, unknown, superseded, supersessionNotes: notes, standings };
}

/** Only the labels and states of a stored spec. It parses nothing that the cache has. */
export function statesOf(view: View, spec: Entity, past: Past, replaced: Map<string, Superseded[]>) {
  const work = new SpecWork(spec.id, wordingOf(view, spec.id), past);
  const { standings } = judged(view, spec, work, past, replaced);
  return work.today.items.map(({ label }, i) => ({ label, state: standings[i]!.state }));
}

/** `spec` may be an editor's unsaved version. A caller that traces many specs passes `replaced`, which reads them all. */
export function traceOf(view: View, spec: Entity, past: Past, replaced = supersessions(view)): Trace {
  const work = SpecWork.of(spec, past);
  const { items, isLabelled } = requirementsOf(spec);
  const { all, unknown, superseded, supersessionNotes, standings } = judged(view, spec, work, past, replaced);
  const requirements = items.map((item, i): TracedRequirement => {
    const { key, label, line, text } = item;
    const { state, issues, outdated } = standings[i]!;
    const was = outdated && work.textOf(outdated);
    return {
      key,
      label,
      line,
      text,
      state,
      issues,
      ...(outdated && { was }),
      ...(outdated && was === null && { why_unknown: whyWordsAreUnknown(past) }),
      ...(state === 'superseded' && { superseded_by: supersederOf(superseded, item)! }),
    };
  });

  const hasRecord = groupBy(unknown, (issue) => readMet(issue.extra.met).has(spec.id));
  const idsOf = (issues: Entity[]) => someOf(issues.map(({ id }) => id));
  const notes = [
    hasRecord.has(false) &&
      `This clone is shallow, so the words that ${idsOf(hasRecord.get(false)!)} met are not known, and count as today's.`,
    hasRecord.has(true) &&
      requirements.some(({ state }) => state === 'changed') &&
      `The text that ${idsOf(hasRecord.get(true)!)} met is in no commit of this clone, so which ${isLabelled ? 'requirements' : 'sections'} changed is not known.`,
  ];
  return {
    isLabelled,
    requirements,
    notes: [...notes.filter((note) => note !== false), ...supersessionNotes],
    work,
    all,
  };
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
