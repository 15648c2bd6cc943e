import type { Entity } from '../../model/entity.js';
import { SudocodeError } from '../../model/errors.js';
import { endClaims, takeClaim, type Claim } from '../../store/local/claims.js';
import type { Project } from '../project/project.js';

export function takenError(
  id: string,
  agent: string | null,
  worktree: string,
  hint = `Take another with \`sudocode claim\`, or free it with \`sudocode release ${id}\`.`,
): SudocodeError {
  return new SudocodeError('claimed', `${id} is taken by ${agent ?? 'someone'} in ${worktree}.`, hint);
}

export function refuseIfElsewhere(claims: Map<string, Claim>, id: string): void {
  const claim = claims.get(id);
  if (claim && !claim.here) throw takenError(id, claim.agent, claim.worktree);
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
