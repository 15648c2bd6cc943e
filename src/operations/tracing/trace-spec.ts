import type { TestCase } from '../../formats/junit.js';
import { addTo, countBy } from '../../model/collections.js';
import type { Entity } from '../../model/entity.js';
import { isUnfinished } from '../../model/kinds.js';
import { someOf } from '../../model/wording.js';
import { requirementsOf } from '../../planning/requirements/read.js';
import { readEntries, readMet, SETTLED, WHOLE } from '../../planning/requirements/record.js';
import { standingsOf, type RequirementState, type Work } from '../../planning/requirements/states.js';
import type { View } from '../../store/cache/view.js';
import { wordingOf } from '../../store/cache/wordings.js';
import { readWithFlight } from '../flight/in-flight.js';
import { issuesImplementing } from '../lookup/family.js';
import { brief } from '../lookup/records.js';
import { resolveId } from '../lookup/resolve-id.js';
import { orWithoutGit, repoOf, type Project } from '../project/project.js';
import { citationFaultsIn } from '../requirements/citation-faults.js';
import { commitsOfIssues } from '../requirements/issue-commits.js';
import { Past } from '../requirements/past.js';
import { metUnderWay, recordedChangesIn } from '../requirements/reworded.js';
import { supersessions } from '../requirements/superseded.js';
import { Tests } from '../requirements/tests.js';
import { tracedSpecs, traceOf, whyWordsAreUnknown, type Trace, type TracedRequirement } from '../requirements/trace.js';
import { resultsOf } from './results.js';

const STATES: RequirementState[] = ['done', 'changed', 'planned', 'unplanned', 'superseded'];

export interface TraceOptions {
  /** The cases of the reports that were given, if any were. */
  cases?: TestCase[] | undefined;
  /** The answer is about which tests there are, so it may not be given without git. */
  needsTests?: boolean | undefined;
}

/** By key, the unfinished issues whose work began before a requirement was reworded, and the words that they were shown. */
export function rewordedUnderWay(view: View, spec: Entity, { work }: Trace) {
  const found = new Map<string, { issues: string[]; was: string | null }>();
  for (const summary of issuesImplementing(view, spec.id).filter(isUnfinished)) {
    const entries = readMet(metUnderWay(view, summary)).get(spec.id);
    const met = entries && work.recorded(entries, view.entity(summary));
    const standings = met && standingsOf(work.today.items, [{ id: summary.id, met }, ...work.accepted(spec)]);
    for (const { outdated, issues } of standings ?? []) {
      if (!outdated || !issues.length) continue;
      const { key } = outdated.now!;
      found.set(key, { issues: [...(found.get(key)?.issues ?? []), summary.id], was: work.textOf(outdated) });
    }
  }
  return found;
}

/** What looks like a requirement, and is not traced as one. */
function readingNotes(spec: Entity, offset: number): string[] {
  const { inDoubt, repeats } = requirementsOf(spec);
  const places = (isLeftOut: boolean) =>
    someOf(
      repeats
        .filter((each) => each.isLeftOut === isLeftOut)
        .map(({ label, line }) => `${label} on line ${line + offset}`),
    );
  return [
    inDoubt.length > 0 &&
      `Not read as requirements: ${someOf(inDoubt, 8)}. If they are, list every family of labels under \`labels:\` in the frontmatter.`,
    repeats.some(({ isLeftOut }) => !isLeftOut) && `A label is used twice, so citing it covers both: ${places(false)}.`,
    repeats.some(({ isLeftOut }) => isLeftOut) && `Left out, since the label is defined further up: ${places(true)}.`,
  ].filter((note) => note !== false);
}

/** A requirement that was rewritten beyond recognition looks like one that went, and another that came. */
function removalNotes(spec: Entity, { all, isLabelled }: Trace): string[] {
  if (!isLabelled) return [];
  const settled = new Set(readEntries(spec.extra.accepted).flatMap(({ key, print }) => (key === SETTLED ? print : [])));
  const gone = new Map<string, string[]>();
  for (const { id, met = [] } of all.filter(({ id }) => id))
    for (const { key, now, then, print } of met)
      if (!now && !settled.has(print) && then?.version.isLabelled !== false) addTo(gone, then?.item.label ?? key, id);
  const named = [...gone].map(([label, ids]) => `${label} (${someOf(ids, 2)})`);
  return named.length
    ? [
        `Finished work met requirements that are no longer in the spec: ${someOf(named)}. If one was rewritten, its new form has no work. \`sudocode spec accept ${spec.id}\` ends this note.`,
      ]
    : [];
}

function beforeLabels(view: View, { all, isLabelled, requirements, work }: Trace): string[] {
  if (!isLabelled || requirements.every(({ state }) => state !== 'unplanned')) return [];
  const hasMetWhole = (id: string) =>
    readMet(view.entity({ kind: 'issue', id })?.extra.met)
      .get(work.id)
      ?.some(({ key }) => key === WHOLE);
  const isOfSections = ({ id, met = [] }: Work) =>
    hasMetWhole(id) ?? met.some(({ then }) => then?.version.isLabelled === false);
  return all.filter((each) => each.id && each.met?.every(({ now }) => !now) && isOfSections(each)).map(({ id }) => id);
}

function notesOn(view: View, spec: Entity, trace: Trace, past: Past): string[] {
  const faultsOf = citationFaultsIn(view, past);
  const faults = issuesImplementing(view, spec.id).flatMap((issue) => faultsOf(view.entity(issue)!));
  const recorded = recordedChangesIn(view).of(spec.id);
  const earlier = beforeLabels(view, trace);
  const isOnlyInStatus =
    !earlier.length &&
    (recorded.isWholeChanged || recorded.labels.length > 0) &&
    !trace.requirements.some(({ state }) => state === 'changed');
  return [
    ...trace.notes,
    ...readingNotes(spec, view.find(spec.id, 'spec')!.body_offset),
    ...faults.map(({ message, hint }) => `${message} ${hint}`),
    ...removalNotes(spec, trace),
    ...(earlier.length
      ? [
          `${someOf(earlier)} finished before the spec had labels, and so counts for none. Check each requirement against that work, and accept those that hold: \`sudocode spec accept ${spec.id} <label>\`.`,
        ]
      : []),
    ...(isOnlyInStatus
      ? [
          `Nothing that finished work met was reworded, but \`status\` sees that the text differs. \`sudocode spec accept ${spec.id}\` says that this needs no work.`,
        ]
      : []),
  ];
}

/** Answers which tests a requirement has and, given reports, how they came out. */
function evidenceIn(project: Project, view: View, traces: Trace[], past: Past, { cases, needsTests }: TraceOptions) {
  if (needsTests) repoOf(project);
  const tests = new Tests(project, view, new Map(traces.map(({ work }) => [work.id, work.today])), { traces, past });
  const resultOf = cases && resultsOf(cases, tests);
  const evidenceOf = (spec: string, { key }: TracedRequirement) => ({
    tests: tests.of({ spec, key }),
    ...resultOf?.({ spec, key }),
  });
  const testNotesOn = ({ work, requirements }: Trace) => {
    const labels = new Map(requirements.map(({ key, label }) => [key, label]));
    return tests.notesOn(work.id, (key) => labels.get(key) ?? key);
  };
  return { evidenceOf, testNotesOn };
}

/** Finished requirements that no test names. One that only groups others has its tests in them. */
function untestedIn({ work }: Trace, rows: (TracedRequirement & { tests: unknown[] })[]): string[] {
  const groups = new Set(work.today.items.map(({ parent }) => parent));
  const isFinished = (state: RequirementState) => state === 'done' || state === 'changed';
  return rows
    .filter(({ key, state, tests }) => isFinished(state) && !tests.length && !groups.has(key))
    .map(({ label }) => label);
}

const withGit = <T>(project: Project, { needsTests }: TraceOptions, read: (known: Project) => Promise<T>) =>
  needsTests ? read(project) : orWithoutGit(project, read);

/** The matrix of one spec: each requirement with its state, issues and tests, and those issues with their commits. */
export const traceSpec = (project: Project, typed: string, options: TraceOptions = {}) =>
  withGit(project, options, (known) => traceOfSpec(known, typed, options));

function traceOfSpec(project: Project, typed: string, options: TraceOptions) {
  const past = new Past(project);
  return readWithFlight(project, (view) => {
    const summary = resolveId(view, typed, 'spec');
    const spec = view.entity(summary)!;
    // It may start the read again, to fill the cache, so it comes before the slow part.
    wordingOf(view, spec.id);
    const trace = traceOf(view, spec, past);
    const { evidenceOf, testNotesOn } = evidenceIn(project, view, [trace], past, options);
    const underWay = rewordedUnderWay(view, spec, trace);
    const requirements = trace.requirements.map((requirement) => {
      const under = underWay.get(requirement.key);
      return {
        ...requirement,
        ...(under && { reworded_under: under }),
        ...(under?.was === null && { why_unknown: whyWordsAreUnknown(past) }),
        ...evidenceOf(spec.id, requirement),
        file_line: requirement.line + summary.body_offset,
      };
    });
    const issues = view.findAll(requirements.flatMap((requirement) => requirement.issues));
    const movers = new Map(issues.map(({ id }) => [id, past.movesOfIssue(id).map(({ commit }) => commit)]));
    const commits = project.repo && commitsOfIssues(project.repo, movers);
    return {
      ...brief(summary),
      path: summary.path,
      labelled: trace.isLabelled,
      requirements,
      untested: untestedIn(trace, requirements),
      issues: issues.map((issue) => ({ ...brief(issue), commits: commits?.get(issue.id) ?? [] })),
      notes: [...notesOn(view, spec, trace, past), ...testNotesOn(trace)],
    };
  });
}

export type SpecTrace = Awaited<ReturnType<typeof traceSpec>>;

/** For each spec, how many requirements are in each state. */
export const traceAll = (project: Project, options: TraceOptions = {}) =>
  withGit(project, options, (known) => countsOfAll(known, options));

function countsOfAll(project: Project, options: TraceOptions) {
  const past = new Past(project);
  return readWithFlight(project, (view) => {
    const replaced = supersessions(view);
    const specs = tracedSpecs(view);
    const traces = specs.map((spec) => traceOf(view, view.entity(spec)!, past, replaced));
    const { evidenceOf } = evidenceIn(project, view, traces, past, options);
    return specs.map((spec, i) => {
      const trace = traces[i]!;
      const rows = trace.requirements.map((each) => ({ ...each, ...evidenceOf(spec.id, each) }));
      const underWay = rewordedUnderWay(view, view.entity(spec)!, trace);
      const labelsOf = (test: (row: (typeof rows)[number]) => boolean) => rows.filter(test).map(({ label }) => label);
      const counts = countBy(rows, ({ state }) => state);
      return {
        ...brief(spec),
        labelled: trace.isLabelled,
        counts: Object.fromEntries(STATES.map((state) => [state, counts[state] ?? 0])) as Record<
          RequirementState,
          number
        >,
        changed: labelsOf(({ state }) => state === 'changed'),
        reworded_under_way: labelsOf(({ key }) => underWay.has(key)),
        // Sections are seldom named by tests, so they count only when their spec is asked about.
        untested: trace.isLabelled ? untestedIn(trace, rows) : [],
        ...(options.cases && {
          passed: labelsOf(({ result }) => result === 'passed'),
          failed: labelsOf(({ result }) => result === 'failed'),
          may_fail: labelsOf(({ may_fail }) => may_fail === true),
        }),
        notes: trace.notes,
      };
    });
  });
}

export type AllTraces = Awaited<ReturnType<typeof traceAll>>;
