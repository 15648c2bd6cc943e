import type { Entity } from '../../model/entity.js';
import { certainTime, startOf, type Claim } from '../../model/standing.js';
import type { Repository } from '../repository.js';
import { endClaims, forgetClaims, readLocalClaims } from './claims.js';

// The one place where a change to an issue's file ends a claim, whether a command or an editor made it.

export interface GivenBack {
  /** The issue as it was. */
  before: Entity;
  /** False when git changed the file, as in a stash or a switch of branches. */
  isOnPurpose: boolean;
}

export const givesBack = (before: Entity | null, after: Entity | null): before is Entity =>
  before?.kind === 'issue' && before.status !== 'open' && (!after || after.status === 'open');

export function givenBackIn(
  changes: { before: Entity | null; after: Entity | null; byHand?: () => boolean }[],
): GivenBack[] {
  return changes.flatMap(({ before, after, byHand = () => true }) => {
    if (!givesBack(before, after)) return [];
    const isOnPurpose = byHand();
    return isOnPurpose || (after && before.status === 'closed') ? { before, isOnPurpose } : [];
  });
}

/** A later claim of this checkout was made on another of its branches, and is not this file's to end. */
export const isClaimOfFile = ({ here, claimed_at }: Claim, start: string | null) =>
  claimed_at === start || (here && (start === null || claimed_at < start));

/** It is the file's claim, or one that began before the file's closing. */
function isEndedBy(claim: Claim, issue: Entity): boolean {
  const { claimed_at } = claim;
  if (isClaimOfFile(claim, startOf(issue))) return true;
  return issue.status === 'closed' && claimed_at <= (certainTime(issue.closed_at) ?? claimed_at);
}

export function giveBack(repo: Repository | null, all: GivenBack[]): void {
  if (!repo || !all.length) return;
  const { claims } = readLocalClaims(repo);
  const endedBy = ({ before }: GivenBack) => {
    const claim = claims.get(before.id);
    const starts = [startOf(before), claim && isEndedBy(claim, before) ? claim.claimed_at : null];
    return [...new Set(starts)].flatMap((since) => (since ? { id: before.id, since, how: 'given back' as const } : []));
  };
  endClaims(repo, all.filter(({ isOnPurpose }) => isOnPurpose).flatMap(endedBy));
  // A reopening that git brought may be just an older branch. The shared claim then waits for the default branch.
  forgetClaims(repo, all.filter(({ before, isOnPurpose }) => !isOnPurpose && claims.has(before.id)).flatMap(endedBy));
}
