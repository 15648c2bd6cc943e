import { SudocodeError, usageError } from '../../model/errors.js';
import { elsewhereWords, ofType, type Elsewhere, type InFlight } from '../../model/flight.js';
import { readName } from '../../model/values.js';
import { someOf } from '../../model/wording.js';
import type { Readiness } from '../../planning/readiness.js';
import type { Summary, View } from '../../store/cache/view.js';
import { endClaims, liveClaims, releaseStatuses, type Claim } from '../../store/local/claims.js';
import { refuseIfElsewhere, takenError, withClaims } from '../claims/local-claims.js';
import { ClaimsRemote } from '../claims/shared-claims.js';
import { save } from '../entities/save.js';
import { inFlight, readWithFlight, surveyOf } from '../flight/in-flight.js';
import { obstacleWords, readinessIn, readyIn } from '../lookup/readiness.js';
import { recordOf, type EntityRecord } from '../lookup/records.js';
import { resolveEntity, resolveId } from '../lookup/resolve-id.js';
import { authorOf } from '../project/author.js';
import type { Project } from '../project/project.js';

/** Throws if another branch or machine has the issue. */
function refuseIfInFlight(project: Project, { id, elsewhere }: Pick<Summary, 'id' | 'elsewhere'>): void {
  if (!elsewhere) return;
  const places = elsewhere.map((each) => elsewhereWords(each, project.now()));
  throw new SudocodeError(
    'claimed',
    `${id} is ${someOf(places, 3)}.`,
    `Take another with \`sudocode claim\`, or this one with \`sudocode claim ${id} --force\`.`,
  );
}

/** Throws unless the issue could be started now. */
export function refuseUnlessReady(project: Project, view: View, issue: Summary, claims: Map<string, Claim>): void {
  const { id, status } = issue;
  if (status !== 'closed') refuseIfElsewhere(claims, id);
  refuseIfInFlight(project, issue);
  if (status === 'in_progress') throw takenError(id, issue.assignee, project.root);
  const reason = issue.archived
    ? 'is archived'
    : status !== 'open'
      ? `is ${status}`
      : obstacleWords(view, readinessIn(view, project), id);
  if (reason)
    throw new SudocodeError('not_ready', `${id} is not ready: it ${reason}.`, '`sudocode ready` shows what is.');
}

/** Ready issues that are work in themselves: a parent with open children is finished through them. */
export const claimable = (view: View, readiness: Readiness, claims: Map<string, Claim>): Summary[] =>
  readyIn(view, readiness, claims, { kind: 'issue' }).filter(({ container }) => !container);

interface ClaimOptions {
  /** Takes the named issue even if another worktree, branch or machine has. */
  force?: boolean | undefined;
  /** The work in flight that counts, where that is not all of it. */
  flight?: InFlight[] | undefined;
  /** The remote of shared claims, where the caller has asked it already. */
  remote?: ClaimsRemote | null;
}

export async function claim(
  project: Project,
  typed?: string,
  agentName?: string,
  options: ClaimOptions = {},
): Promise<EntityRecord> {
  if (options.force && typed === undefined) throw usageError('--force needs an issue.', 'Name the one to take over.');
  const agent = readName(agentName ?? null) ?? authorOf(project);
  const { remote = ClaimsRemote.of(project) } = options;
  if (remote?.ids.length) remote.endFinished(await project.store.read((view) => view.findAll(remote.ids)));
  const flight = options.force ? [] : (options.flight ?? (await inFlight(project)));

  const choose = (view: View, claims: Map<string, Claim>): string => {
    if (typed === undefined) {
      // Each race that is lost on the remote moves on to the next issue.
      const best = claimable(view, readinessIn(view, project), claims).find(
        ({ id }) => remote?.take(id, agent) ?? true,
      );
      if (best) return best.id;
      throw new SudocodeError(
        'nothing_ready',
        'No issue is ready to claim.',
        '`sudocode blocked` and `sudocode status` show why.',
      );
    }
    const issue = resolveId(view, typed, 'issue');
    const { id } = issue;
    refuseUnlessReady(project, view, issue, options.force ? new Map<string, Claim>() : claims);
    if (!remote || remote.take(id, agent, options.force)) return id;
    const { where, at, agent: assignee } = remote.claimOf(id)!;
    refuseIfInFlight(project, { id, elsewhere: [{ status: 'in_progress', where, at, assignee }] });
    return id;
  };
  return withClaims(project, (claimer) =>
    project.store.writeThen(
      (transaction) => {
        const view = transaction.view.seeing(flight);
        const id = claimer.take(agent, transaction.now, (claims) => choose(view, claims));
        return save(transaction, { ...resolveEntity(view, id), status: 'in_progress', assignee: agent });
      },
      (entity, view) => recordOf(view, entity),
    ),
  );
}

/** Gives an issue back. It also frees one that another worktree, branch or machine has abandoned. */
export async function release(
  project: Project,
  typed: string,
): Promise<{ record: EntityRecord; claim: Claim | null; elsewhere: Elsewhere[] }> {
  const remote = ClaimsRemote.of(project);
  const flight = await inFlight(project);
  const {
    id,
    status,
    elsewhere = [],
  } = await project.store.read((view) => resolveId(view.seeing(flight), typed, 'issue'));
  const held = liveClaims(project.repo).get(id) ?? null;
  if (status !== 'in_progress' && !held && !elsewhere.length && !remote?.claimOf(id))
    throw new SudocodeError(
      'not_claimed',
      `${id} is not claimed: it is ${status}.`,
      '`sudocode status` shows the claims.',
    );

  remote?.release(id);
  const record = await project.store.writeThen(
    (transaction) => {
      const issue = resolveEntity(transaction.view, id, 'issue');
      return issue.status === 'in_progress' ? save(transaction, { ...issue, status: 'open', assignee: null }) : issue;
    },
    (issue, view) => recordOf(view, issue),
  );
  endClaims(project.repo, [id]);
  const abandoned = ofType((await surveyOf(project)).flight, 'status').filter((fact) => fact.id === id);
  if (abandoned.length) releaseStatuses(project.repo!, abandoned);
  return { record, claim: held, elsewhere };
}

/** The issues that `claim` could take, the best first. */
export const startable = (project: Project) =>
  readWithFlight(project, (view) => claimable(view, readinessIn(view, project), liveClaims(project.repo)));
