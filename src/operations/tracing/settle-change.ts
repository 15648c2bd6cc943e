import { groupBy } from '../../model/collections.js';
import { withField } from '../../model/entity.js';
import { SudocodeError } from '../../model/errors.js';
import { clip, quoted, someOf } from '../../model/wording.js';
import { COVERS_KEY } from '../../planning/requirements/citations.js';
import { citedKeyOf, keyOfLabel, keyOfName, readLabel } from '../../planning/requirements/labels.js';
import {
  entriesFor,
  entriesText,
  readEntries,
  SETTLED,
  WHOLE,
  wholeEntry,
  type Entry,
} from '../../planning/requirements/record.js';
import { keepWording } from '../../store/local/kept-wordings.js';
import { create } from '../entities/create.js';
import { othersOf } from '../flight/in-flight.js';
import type { EntityRecord } from '../lookup/records.js';
import { resolveEntity } from '../lookup/resolve-id.js';
import type { Project } from '../project/project.js';
import { hasWholeRecords } from '../requirements/met.js';
import { Past } from '../requirements/past.js';
import { recordedChangesIn } from '../requirements/reworded.js';
import { tracedWithTests } from '../requirements/tests.js';
import { traceOf, type Trace, type TracedRequirement } from '../requirements/trace.js';
import { rewordedUnderWay } from './trace-spec.js';

// The two ways to deal with a requirement that changed after its work was done.

/** Answers which requirements have a label that was typed. A label that is used twice has two. */
function labelledIn<Row extends TracedRequirement>(spec: string, rows: Row[]): (typed: string) => Row[] {
  const byKey = groupBy(rows, ({ key }) => citedKeyOf(key));
  return (typed) => {
    const label = readLabel(typed);
    const found = (label && byKey.get(keyOfLabel(label))) ?? byKey.get(keyOfName(typed));
    if (found) return found;
    const hint = rows.length
      ? `It has ${someOf(
          rows.map(({ label }) => label),
          12,
        )}.`
      : 'It has no text yet.';
    throw new SudocodeError('not_found', `${spec} has no requirement ${quoted(typed)}.`, hint);
  };
}

/** The earlier acceptances that these do not replace. */
function stillAccepted(entries: Entry[], { work }: Trace, chosen: Set<string>): Entry[] {
  const followed = work.recorded(
    entries.filter(({ key }) => key !== WHOLE),
    null,
  )!;
  const replaced = new Set(
    followed.filter(({ now }) => !now || chosen.has(now.key)).map(({ key, print }) => `${key} ${print}`),
  );
  return entries.filter(({ key, print }) => !replaced.has(`${key} ${print}`));
}

/** Says that the finished work still holds for today's words: of these requirements, or of all that changed. */
export async function accept(project: Project, typed: string, labels: string[] = []) {
  const others = await othersOf(project);
  const past = new Past(project);
  return project.store.write((transaction) => {
    const view = transaction.view.seeing(others);
    const spec = resolveEntity(view, typed, 'spec');
    const trace = traceOf(view, spec, past);
    const { today } = trace.work;
    const underWay = rewordedUnderWay(view, spec, trace);
    const changed = trace.requirements.filter(({ state, key }) => state === 'changed' || underWay.has(key));
    const chosen = labels.length ? labels.flatMap(labelledIn(spec.id, trace.requirements)) : changed;
    const keys = new Set(chosen.map(({ key }) => key));
    const left = changed.filter(({ key }) => !keys.has(key));
    const recorded = recordedChangesIn(view).of(spec.id);

    const isWhole =
      !left.length &&
      (recorded.isWholeChanged || (changed.length > 0 && (!today.isLabelled || hasWholeRecords(view, spec.id))));
    const earlier = stillAccepted(readEntries(spec.extra.accepted), trace, keys).filter(
      ({ key }) => !(isWhole && key === WHOLE),
    );
    const each =
      isWhole && !today.isLabelled
        ? earlier.filter(({ key }) => key === SETTLED)
        : [...earlier, ...entriesFor(chosen, today)];
    // What was removed, and what only `status` takes for a rewording, is laid to rest with the last real change.
    const removed =
      today.isLabelled && !labels.length
        ? trace.all.flatMap(({ id, met = [] }) => met.filter(({ now }) => id && !now))
        : [];
    const doubts = left.length ? [] : [...recorded.outdated.filter(({ now }) => !keys.has(now!.key)), ...removed];
    const settled = doubts.map(({ print }): Entry => ({ key: SETTLED, print, is: 'context' }));
    const entries = [...each, ...settled, ...(isWhole ? [wholeEntry(today)] : [])];

    if (chosen.length || isWhole) keepWording(project, spec.id, today.prints[0]!, spec.content);
    transaction.put(withField(spec, 'accepted', [...new Set(entriesText(entries).split(' '))].join(' ') || null));
    const labelsOf = (rows: TracedRequirement[]) => [...new Set(rows.map(({ label }) => label))];
    return {
      success: true,
      id: spec.id,
      accepted: labelsOf(chosen),
      changed: labelsOf(left),
      without_work: labelsOf(chosen.filter(({ state }) => state === 'unplanned')),
      whole: isWhole || (!chosen.length && settled.length > 0),
    };
  });
}

/** Files the issue that brings the work up to a requirement's new words. */
export async function fileFollowUp(project: Project, typed: string, label: string): Promise<EntityRecord> {
  const past = new Past(project);
  // As a write, so that an editor's unsaved words count.
  const { spec, requirement } = await project.store.write(({ view }) => {
    const spec = resolveEntity(view, typed, 'spec');
    const rows = labelledIn(spec.id, tracedWithTests(project, view, spec, past))(label);
    return { spec, requirement: rows.find(({ state }) => state === 'changed') ?? rows[0]! };
  });
  const { text, was, issues, tests } = requirement;
  const quote = (words: string) => words.replace(/^/gm, '> ');
  const isNumber = /^\d/.test(requirement.label);
  const parts = [
    `${isNumber ? 'Requirement ' : ''}${requirement.label} of [[${spec.id}]] changed after its work was done${issues.length ? ` in ${issues.map((id) => `[[${id}]]`).join(', ')}` : ''}.`,
    was && `It was:\n\n${quote(was)}`,
    `It is now:\n\n${quote(text)}`,
  ];
  const files = [...new Set(tests.map(({ path }) => path))];
  return create(
    project,
    'issue',
    {
      title: clip(`Follow the new words of ${requirement.label} in ${spec.title}`, 100),
      content: parts.filter(Boolean).join('\n\n'),
      priority: spec.priority,
      links: [{ type: 'implements', to: spec.id }],
    },
    { start: { extra: { [COVERS_KEY]: [`${spec.id}#${requirement.label}`], ...(files.length > 0 && { files }) } } },
  );
}
