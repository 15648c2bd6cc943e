import type { Entity } from '../../model/entity.js';
import { usageError } from '../../model/errors.js';
import { ofType } from '../../model/flight.js';
import { elsewhereWords } from '../../model/standing.js';
import { withinBudget, type Part } from '../../planning/budget.js';
import { citedBy } from '../../planning/citations.js';
import { requirementsOf } from '../../planning/requirements.js';
import { hasDigests } from '../../store/cache/digests.js';
import type { Summary, View } from '../../store/cache/view.js';
import { notesOf } from '../../store/local/worktree-notes.js';
import { readWithFlight } from '../flight/in-flight.js';
import { resolveId } from '../lookup/resolve-id.js';
import type { Project } from '../project/project.js';
import { withWorkTicked } from '../requirements/ticks.js';
import { feedbackLine, IssueBrief, partIfAny, rewordingText } from './issue-brief.js';

export const CONTEXT_CHARS = 24_000;
const LEAST_CHARS = 200;

/** The branch that this checkout's work began on: as noted by `worktree start`, or else the project's main one. */
function isHomeBranch({ dir }: Project, where: string): boolean {
  const { branch } = notesOf(dir);
  return (branch ? [branch] : ['main', 'master', 'develop', 'trunk']).some(
    (name) => where === name || where.endsWith(`/${name}`),
  );
}

function rewordings(project: Project, view: View, issue: Entity, spec: Summary): string[] {
  const cited = citedBy(issue, requirementsOf(view.entity(spec)!.content).items).map(({ label }) => label);
  return ofType(view.flight, 'wording')
    .filter(
      ({ id, where, label }) =>
        id === spec.id && isHomeBranch(project, where) && (!cited.length || cited.includes(label)),
    )
    .map(({ label, where, before, after }) =>
      rewordingText(`${label}, on ${where} since this branch began.`, [before], after),
    );
}

function partsOf(project: Project, view: View, issue: Summary): Part[] {
  const brief = new IssueBrief(project, view, issue);
  const { entity, specs } = brief;
  const state = {
    Status: `${entity.status}, priority ${entity.priority}${entity.type ? `, ${entity.type}` : ''}`,
    Elsewhere: issue.elsewhere?.map((each) => elsewhereWords(each, project.now())).join('; '),
  };
  const { answers, remarks, onSpecs } = brief.feedback();
  return [
    brief.head(state),
    ...brief.checks(),
    ...partIfAny(
      'Answers to its feedback',
      answers.map(feedbackLine),
      6,
      `sudocode feedback list --issue ${issue.id} --status all`,
    ),
    ...brief.unmerged(),
    ...specs.flatMap((spec) =>
      partIfAny(`${spec.id} has been reworded`, rewordings(project, view, entity, spec), 8, `sudocode show ${spec.id}`),
    ),
    ...specs.flatMap((spec) => brief.citations(spec)),
    ...specs.map((spec) => brief.spec(spec, withWorkTicked(view, view.entity(spec)!))),
    ...brief.partsOfSpecs(),
    ...partIfAny('Open feedback', [...remarks, ...onSpecs].map(feedbackLine), 3, 'sudocode feedback list'),
    ...brief.conclusions(),
    ...brief.besideIt(),
    ...brief.background(),
  ];
}

/** What an agent needs to do an issue, as markdown of at most `maxChars` characters. */
export function context(project: Project, typed: string, maxChars = CONTEXT_CHARS) {
  if (maxChars < LEAST_CHARS)
    throw usageError(`A context needs at least ${LEAST_CHARS} characters.`, 'Give a larger budget, or none.');
  return readWithFlight(
    project,
    (view) => {
      const issue = resolveId(view, typed, 'issue');
      // One is kept back for the newline that ends the output.
      const { text, truncated } = withinBudget(partsOf(project, view, issue), maxChars - 1);
      return { id: issue.id, markdown: text, truncated };
    },
    hasDigests('spec'),
  );
}
