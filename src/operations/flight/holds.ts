import type { SharedClaim } from '../../git/claim-refs.js';
import type { InFlight } from '../../model/flight.js';
import { sha1 } from '../../model/ids.js';
import type { Holds } from '../../model/standing.js';
import { failedStartsIn } from '../../store/local/attempts.js';
import { readLocalClaims, type LocalClaims } from '../../store/local/claims.js';
import { knownCloneId } from '../../store/local/clone-id.js';
import type { Repository } from '../../store/repository.js';
import type { Project } from '../project/project.js';
import type { Findings } from './find-flight.js';
import { runRecordOf, worktreeNames } from './work-places.js';

// Gathers the records of who has an issue that are still in force. `standingOf` draws the conclusion.

/** Release 1.2 named a clone after its host and its path, which two containers can share. So it must have claimed, too. */
export function isOfThisClone(repo: Repository, local: LocalClaims, { id, clone, isDated }: SharedClaim): boolean {
  if (isDated) return clone === knownCloneId(repo);
  const hostname = process.getBuiltinModule('node:os').hostname();
  return clone === sha1(`${hostname} ${repo.commonDir}`).slice(0, 12) && local.hasClaimed(id);
}

/** Whether this clone has let a shared claim go, so that it only remains to tell the remote. */
export function isLetGo(repo: Repository, local: LocalClaims, claim: SharedClaim): boolean {
  const { id, since, isDated } = claim;
  if (local.howEnded(id, since)) return true;
  return !isDated && !local.claims.has(id) && local.hasEndedAny(id) && isOfThisClone(repo, local, claim);
}

export function holdsOf(project: Project, statuses: InFlight<'status'>[], shared: Findings['shared']) {
  const { repo } = project;
  const byId = new Map<string, Holds>();
  if (!repo) return byId;
  const local = readLocalClaims(repo);
  const holdsFor = (id: string) => byId.get(id) ?? byId.set(id, { statuses: [] }).get(id)!;
  for (const claim of local.claims.values()) holdsFor(claim.id).claim = claim;
  for (const { id, key, where, status, assignee, at, started_at, since, handedIn, hasLanded, pushed } of statuses) {
    if (!hasLanded && (local.howEnded(id, since!) === 'abandoned' || local.wasReleasedAs(key))) continue;
    holdsFor(id).statuses.push({
      where,
      status,
      assignee,
      at,
      ...(started_at && { started_at }),
      ...(pushed && { pushed }),
      since: since!,
      handedIn,
      hasLanded,
    });
  }
  for (const claim of shared) {
    // This clone's own show in its own records.
    if (claim.isEnded || isOfThisClone(repo, local, claim) || isLetGo(repo, local, claim)) continue;
    const { id, where, agent, since, isDated } = claim;
    const start = isDated && { started_at: since };
    holdsFor(id).shared = { where, status: 'in_progress', assignee: agent, at: since, ...start, since };
  }
  const failedStarts = failedStartsIn(project.dir);
  for (const id of new Set([...local.claims.keys(), ...worktreeNames(project), ...failedStarts.keys()])) {
    const runs = runRecordOf(project, id, local.claims.get(id), failedStarts.get(id));
    if (!runs) continue;
    const holds = holdsFor(id);
    // Pushed work is in flight until its merge arrives. After that, its worktree is only left over.
    if (runs.pushed && !holds.statuses.length && !holds.claim?.here && !project.here) delete holds.claim;
    else holds.runs = runs;
  }
  return byId;
}
