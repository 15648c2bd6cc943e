import { usageError } from '../../model/errors.js';
import { elsewhereWords } from '../../model/standing.js';
import { withinBudget, type Part } from '../../planning/budget.js';
import { hasDigests } from '../../store/cache/digests.js';
import type { Summary, View } from '../../store/cache/view.js';
import { readWithFlight } from '../flight/in-flight.js';
import { resolveId } from '../lookup/resolve-id.js';
import type { Project } from '../project/project.js';
import { withWorkTicked } from '../requirements/ticks.js';
import { feedbackLine, IssueBrief, partIfAny } from './issue-brief.js';

export const CONTEXT_CHARS = 24_000;
const LEAST_CHARS = 200;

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
    ...brief.rewordedElsewhere(),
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
