import { withField } from '../../model/entity.js';
import { SudocodeError } from '../../model/errors.js';
import { isUnfinished } from '../../model/kinds.js';
import { clip, quoted, someOf } from '../../model/wording.js';
import { keyOf, requirementsOf } from '../../planning/requirements.js';
import { printsText, readMet, readPrints, WHOLE, type Prints, type RequirementState } from '../../planning/trace.js';
import type { View } from '../../store/cache/view.js';
import { wordingOf } from '../../store/cache/wordings.js';
import { shownIn } from '../../store/local/attempts.js';
import { ownWorktreeDir } from '../../store/local/worktree-notes.js';
import { create } from '../entities/create.js';
import { othersOf, readWithFlight } from '../flight/in-flight.js';
import { issuesImplementing } from '../lookup/family.js';
import { brief, type EntityRecord } from '../lookup/records.js';
import { resolveEntity, resolveId } from '../lookup/resolve-id.js';
import { orWithoutGit, type Project } from '../project/project.js';
import { commitsOfIssues } from '../requirements/issue-commits.js';
import { Past } from '../requirements/past.js';
import { rewordedSpecs, rewordedUnder } from '../requirements/reworded.js';
import { tracedSpecs, traceOf } from '../requirements/trace.js';

const STATES: RequirementState[] = ['done', 'changed', 'planned', 'unplanned', 'superseded'];

/** By label, the unfinished issues whose work began before it was reworded, and the words that they were shown. */
function rewordedUnderWay(
  project: Project,
  view: View,
  id: string,
  past: Past,
): Map<string, { issues: string[]; was: string | null }> {
  const spec = view.find(id, 'spec')!;
  const { items } = wordingOf(view, id);
  const found = new Map<string, { issues: string[]; was: string | null }>();
  for (const issue of issuesImplementing(view, id).filter(isUnfinished)) {
    const { labels } = rewordedUnder(view, issue).find((each) => each.spec === id) ?? {};
    if (!labels) continue;
    const shown =
      shownIn(ownWorktreeDir(project.dir, issue.id, project.repo?.prefix))?.requirements.filter(
        (each) => each.spec === id,
      ) ?? [];
    const met = readMet(view.standingOf(issue).met ?? view.entity(issue)!.extra.met).get(id);
    for (const { key, label, print } of items) {
      const old = shown.find((each) => each.key === key);
      // In a spec with no labels, only the prompt shows which sections have changed.
      if (labels.length ? !labels.includes(label) : (old?.print ?? print) === print) continue;
      const was = old?.text ?? past.wordsWith(spec, met?.get(key) ?? '');
      found.set(label, { issues: [...(found.get(label)?.issues ?? []), issue.id], was });
    }
  }
  return found;
}

/** The matrix of one spec: each requirement with its state and issues, and those issues with their commits. */
export const traceSpec = (project: Project, typed: string) =>
  orWithoutGit(project, (known) => traceOfSpec(known, typed));

function traceOfSpec(project: Project, typed: string) {
  const past = new Past(project.repo);
  return readWithFlight(project, (view) => {
    const spec = resolveId(view, typed, 'spec');
    const { requirements, notes } = traceOf(view, view.entity(spec)!, past);
    const issues = view.findAll(requirements.flatMap((requirement) => requirement.issues));
    const movers = new Map(issues.map(({ id }) => [id, past.movesOfIssue(id).map(({ commit }) => commit)]));
    const commits = project.repo && commitsOfIssues(project.repo, movers);
    const isOnlyRearranged =
      !requirements.some(({ state }) => state === 'changed') && rewordedSpecs(view).some(({ id }) => id === spec.id);
    if (isOnlyRearranged)
      notes.push(
        `Sections were added or removed after its work was done. \`sudocode spec accept ${spec.id}\` says that this needs no work.`,
      );
    const underWay = rewordedUnderWay(project, view, spec.id, past);
    return {
      ...brief(spec),
      path: spec.path,
      requirements: requirements.map((requirement) => ({
        ...requirement,
        ...(underWay.has(requirement.label) && { reworded_under: underWay.get(requirement.label)! }),
        file_line: requirement.line + spec.body_offset,
      })),
      issues: issues.map((issue) => ({ ...brief(issue), commits: commits?.get(issue.id) ?? [] })),
      notes,
    };
  });
}

export type SpecTrace = Awaited<ReturnType<typeof traceSpec>>;

/** For each spec, how many requirements are in each state. */
export const traceAll = (project: Project) => orWithoutGit(project, countsOfAll);

function countsOfAll(project: Project) {
  const past = new Past(project.repo);
  return project.store.read((view) =>
    tracedSpecs(view).map((spec) => {
      const { requirements, notes } = traceOf(view, view.entity(spec)!, past);
      const inState = (wanted: RequirementState) => requirements.filter(({ state }) => state === wanted);
      const counts = Object.fromEntries(STATES.map((state) => [state, inState(state).length])) as Record<
        RequirementState,
        number
      >;
      return { ...brief(spec), counts, changed: inState('changed').map(({ label }) => label), notes };
    }),
  );
}

function labelled<Item extends { label: string }>(spec: string, items: Item[], typed: string): Item {
  const found = items.find(({ label }) => keyOf(label) === keyOf(typed));
  if (found) return found;
  const hint = items.length
    ? `It has ${someOf(
        items.map(({ label }) => label),
        12,
      )}.`
    : 'It has no text yet.';
  throw new SudocodeError('not_found', `${spec} has no requirement ${quoted(typed)}.`, hint);
}

/** Says that the finished work still holds for today's words: of these requirements, or of all that changed. */
export async function accept(project: Project, typed: string, labels: string[] = []) {
  const others = await othersOf(project);
  const past = new Past(project.repo);
  return project.store.write((transaction) => {
    const view = transaction.view.seeing(others);
    const spec = resolveEntity(view, typed, 'spec');
    const today = requirementsOf(spec.content);
    const underWay = rewordedUnderWay(project, view, spec.id, past);
    const changed = traceOf(view, spec, past)
      .requirements.filter(({ state, label }) => state === 'changed' || underWay.has(label))
      .map(({ label }) => label);
    const chosen = (labels.length ? labels : changed).map((label) => labelled(spec.id, today.items, label));
    const left = changed.filter((label) => !chosen.some((item) => item.label === label));
    const isReworded = rewordedSpecs(view).some(({ id }) => id === spec.id);
    const isWhole = !today.isLabelled && !left.length && (changed.length > 0 || isReworded);
    const prints: Prints = isWhole
      ? new Map([[WHOLE, today.print]])
      : new Map([...readPrints(spec.extra.accepted), ...chosen.map(({ key, print }) => [key, print] as const)]);
    transaction.put(withField(spec, 'accepted', printsText(prints) || null));
    return { success: true, id: spec.id, accepted: chosen.map(({ label }) => label), changed: left, whole: isWhole };
  });
}

/** Files the issue that brings the work up to a requirement's new words. */
export async function fileFollowUp(project: Project, typed: string, label: string): Promise<EntityRecord> {
  const past = new Past(project.repo);
  // As a write, so that an editor's unsaved words count.
  const { spec, requirement } = await project.store.write(({ view }) => {
    const spec = resolveEntity(view, typed, 'spec');
    return { spec, requirement: labelled(spec.id, traceOf(view, spec, past).requirements, label) };
  });
  const { text, was, issues } = requirement;
  const quote = (words: string) => words.replace(/^/gm, '> ');
  const isNumber = /^\d/.test(requirement.label);
  const parts = [
    `${isNumber ? 'Requirement ' : ''}${requirement.label} of [[${spec.id}]] changed after its work was done${issues.length ? ` in ${issues.map((id) => `[[${id}]]`).join(', ')}` : ''}.`,
    was && `It was:\n\n${quote(was)}`,
    `It is now:\n\n${quote(text)}`,
  ];
  return create(project, 'issue', {
    title: clip(`Follow the new words of ${requirement.label} in ${spec.title}`, 100),
    content: parts.filter(Boolean).join('\n\n'),
    priority: spec.priority,
    links: [{ type: 'implements', to: spec.id }],
  });
}
