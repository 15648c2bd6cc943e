import type { Entity } from '../../model/entity.js';
import { SudocodeError } from '../../model/errors.js';
import { readName } from '../../model/values.js';
import type { Readiness } from '../../planning/readiness.js';
import { authorOf } from '../workspace/author.js';
import { endClaims, liveClaims, takeClaim, type Claim } from '../../store/local/claims.js';
import type { Summary, View } from '../../store/cache/view.js';
import type { Project } from '../project.js';
import { obstacleWords, readinessIn, readyIn } from './ready.js';
import { recordOf, type EntityRecord } from '../entities/records.js';
import { resolveEntity, resolveId } from '../entities/resolve-id.js';
import { save } from '../entities/save.js';

function taken(id: string, agent: string | null, worktree: string): SudocodeError {
  const message = `${id} is taken by ${agent ?? 'someone'} in ${worktree}.`;
  return new SudocodeError(
    'claimed',
    message,
    `Take another with \`sudocode claim\`, or free it with \`sudocode release ${id}\`.`,
  );
}

function refuseIfElsewhere(claims: Map<string, Claim>, id: string): void {
  const claim = claims.get(id);
  if (claim && !claim.here) throw taken(id, claim.agent, claim.worktree);
}

interface Claimer {
  take(agent: string | null, now: string, choose: (claims: Map<string, Claim>) => string): string;
  /** Claims an issue that has just become in_progress. */
  follow(before: Entity | null, after: Entity, now: string): void;
}

/** Runs a write that may take claims, and gives back those that it took if it fails, or starts again without them. */
export async function withClaims<T>(project: Project, write: (claims: Claimer) => Promise<T>): Promise<T> {
  const attempts = new Map<string, string>();
  const take: Claimer['take'] = (agent, now, choose) => {
    const id = takeClaim(project.repo, agent, now, choose);
    attempts.set(id, now);
    return id;
  };
  const follow: Claimer['follow'] = (before, after, now) => {
    if (after.status !== 'in_progress' || before?.status === 'in_progress') return;
    take(after.assignee, now, (claims) => {
      // A claim ends for this checkout once the closed issue has reached it.
      if (before?.status !== 'closed') refuseIfElsewhere(claims, after.id);
      return after.id;
    });
  };
  let kept: string | undefined;
  try {
    const result = await write({ take, follow });
    kept = [...attempts.values()].sort().at(-1);
    return result;
  } finally {
    endClaims(
      project.repo,
      [...attempts].filter(([, now]) => now !== kept).map(([id]) => id),
    );
  }
}

/** Throws unless the issue could be started now. */
export function refuseUnlessReady(project: Project, view: View, issue: Summary, claims: Map<string, Claim>): void {
  const { id, status } = issue;
  if (status !== 'closed') refuseIfElsewhere(claims, id);
  if (status === 'in_progress') throw taken(id, issue.assignee, project.root);
  const reason = issue.archived
    ? 'is archived'
    : status !== 'open'
      ? `is ${status}`
      : obstacleWords(view, readinessIn(view, project.now()), id);
  if (reason)
    throw new SudocodeError('not_ready', `${id} is not ready: it ${reason}.`, '`sudocode ready` shows what is.');
}

/** Ready issues that are work in themselves: a parent with open children is finished through them. */
export const claimable = (view: View, readiness: Readiness, claims: Map<string, Claim>): Summary[] =>
  readyIn(view, readiness, claims, { kind: 'issue' }).filter(({ container }) => !container);

export function claim(project: Project, typed?: string, agentName?: string): Promise<EntityRecord> {
  const agent = readName(agentName ?? null) ?? authorOf(project);
  return withClaims(project, (claimer) =>
    project.store.writeThen(
      (transaction) => {
        const { view } = transaction;
        const id = claimer.take(agent, transaction.now, (claims) => {
          const issue =
            typed === undefined
              ? claimable(view, readinessIn(view, project.now()), claims)[0]
              : resolveId(view, typed, 'issue');
          if (!issue)
            throw new SudocodeError(
              'nothing_ready',
              'No issue is ready to claim.',
              '`sudocode blocked` and `sudocode status` show why.',
            );
          refuseUnlessReady(project, view, issue, claims);
          return issue.id;
        });
        return save(transaction, { ...resolveEntity(view, id), status: 'in_progress', assignee: agent });
      },
      (entity, view) => recordOf(view, entity),
    ),
  );
}

/** Gives an issue back. It also ends another worktree's claim, which is how an abandoned one is freed. */
export async function release(project: Project, typed: string): Promise<{ record: EntityRecord; claim: Claim | null }> {
  const result = await project.store.writeThen(
    (transaction) => {
      const issue = resolveEntity(transaction.view, typed, 'issue');
      const held = liveClaims(project.repo).get(issue.id) ?? null;
      if (issue.status === 'in_progress') save(transaction, { ...issue, status: 'open', assignee: null });
      else if (!held)
        throw new SudocodeError(
          'not_claimed',
          `${issue.id} is not claimed: it is ${issue.status}.`,
          '`sudocode status` shows the claims.',
        );
      return { issue, held };
    },
    ({ issue, held }, view) => ({ record: recordOf(view, issue), claim: held }),
  );
  endClaims(project.repo, [result.record.id]);
  return result;
}
