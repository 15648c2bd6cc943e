import { withField } from '../../model/entity.js';
import { explain, SudocodeError, usageError } from '../../model/errors.js';
import { STARTED_KEY } from '../../model/standing.js';
import { readName } from '../../model/values.js';
import type { Readiness } from '../../planning/readiness.js';
import type { Summary, View } from '../../store/cache/view.js';
import type { Grant, TakingRules } from '../claims/grants.js';
import { takenError } from '../claims/taken.js';
import { withTaking, type Taking } from '../claims/taking.js';
import { save } from '../entities/save.js';
import { readWithFlight } from '../flight/in-flight.js';
import { knownCopies } from '../lookup/copies.js';
import { obstacleWords, readinessIn, readyIn } from '../lookup/readiness.js';
import { recordOf, type EntityRecord } from '../lookup/records.js';
import { resolveEntity, resolveId } from '../lookup/resolve-id.js';
import { authorOf } from '../project/author.js';
import { issueOfRun } from '../project/issue-of-run.js';
import type { Project } from '../project/project.js';

/** Throws unless the issue could be started now. With `force`, one that is under way here can be taken over. */
export function refuseUnlessReady(project: Project, view: View, issue: Summary, force = false): void {
  const { id, status } = issue;
  if (status === 'in_progress' && !force) throw takenError(project, id, view.standingOf(issue));
  const reason = issue.archived
    ? 'is archived'
    : status !== 'open' && status !== 'in_progress'
      ? `is ${status}`
      : obstacleWords(view, readinessIn(view, project), id);
  if (reason)
    throw new SudocodeError('not_ready', `${id} is not ready: it ${reason}.`, '`sudocode ready` shows what is.');
}

/** Ready issues that are work in themselves: a parent with open children is finished through them, and a copy is finished already. */
export function claimable(view: View, readiness: Readiness): Summary[] {
  const copies = knownCopies(view);
  return readyIn(view, readiness, { kind: 'issue' }).filter(({ id, container }) => !container && !copies.has(id));
}

/** Starts a granted issue in the checkout `project`, unless `admit` throws at it as it is by then. */
export function startGranted(
  taking: Taking,
  project: Project,
  { id, since }: Grant,
  agent: string,
  admit?: TakingRules['admit'],
) {
  return taking.write(
    project,
    (transaction) => {
      const { view } = transaction;
      admit?.(view, resolveId(view, id, 'issue'));
      const issue = withField(resolveEntity(view, id, 'issue'), STARTED_KEY, since);
      return save(transaction, { ...issue, status: 'in_progress', assignee: agent });
    },
    (issue, view) => recordOf(view, issue),
  );
}

/** An agent that a run has started has its issue already, and takes no other. */
const ownIssueOfRun = (project: Project, typed: string | undefined) =>
  project.store.read((view) => {
    const issue = issueOfRun(project, view);
    if (!issue) return null;
    if (typed === undefined || resolveId(view, typed, 'issue').id === issue.id) return recordOf(view, issue);
    throw new SudocodeError(
      'claimed',
      `This run is for ${issue.id}, which is yours already.`,
      'Do that issue, and no other.',
    );
  });

const wasTooLate = (error: unknown) => ['claimed', 'not_ready'].includes(explain(error).code);

/** Takes the named issue, or the best one that is ready. `force` takes a named one even if someone else has it. */
export async function claim(
  project: Project,
  typed?: string,
  agentName?: string,
  { force }: { force?: boolean | undefined } = {},
): Promise<EntityRecord> {
  if (force && typed === undefined) throw usageError('--force needs an issue.', 'Name the one to take over.');
  const agent = readName(agentName ?? null) ?? authorOf(project);
  const own = project.env.SUDOCODE_ISSUE && !force ? await ownIssueOfRun(project, typed) : null;
  if (own && own.status !== 'open') return own;
  typed = own?.id ?? typed;
  const admit = (view: View, issue: Summary) => refuseUnlessReady(project, view, issue, force);
  return withTaking(project, { force, admit }, async (taking) => {
    const grants = await taking.grants();
    const take = async (id: string) => startGranted(taking, project, await taking.request(id, agent), agent, admit);
    if (typed !== undefined) return take(await grants.read((view) => resolveId(view, typed, 'issue').id));

    // Each race that is lost moves on to the next issue.
    for (const tried = new Set<string>(); ;) {
      const best = await grants.read((view) =>
        claimable(view, readinessIn(view, project)).find(({ id }) => !tried.has(id)),
      );
      if (!best)
        throw new SudocodeError(
          'nothing_ready',
          'No issue is ready to claim.',
          '`sudocode blocked` and `sudocode status` show why.',
        );
      tried.add(best.id);
      try {
        return await take(best.id);
      } catch (error) {
        if (!wasTooLate(error)) throw error;
      }
    }
  });
}

/** The issues that `claim` could take, the best first. */
export const startable = (project: Project) =>
  readWithFlight(project, (view) => claimable(view, readinessIn(view, project)));
