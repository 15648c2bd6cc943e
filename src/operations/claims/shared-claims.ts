import { setTimeout as sleep } from 'node:timers/promises';
import { claimCommit, fetchClaims, moveClaimRefs, type RefMove } from '../../git/claim-refs.js';
import { remotesWith } from '../../git/settings.js';
import { explain, messageOf, SudocodeError } from '../../model/errors.js';
import { compareText } from '../../model/json.js';
import { oneLine, quoted } from '../../model/wording.js';
import { canWriteToGit } from '../../store/local/claims-db.js';
import { readLocalClaims, type LocalClaims } from '../../store/local/claims.js';
import { cloneId } from '../../store/local/clone-id.js';
import type { Repository } from '../../store/repository.js';
import type { Findings } from '../flight/find-flight.js';
import { isLetGo, isOfThisClone } from '../flight/holds.js';
import { lookElsewhere, othersOf } from '../flight/in-flight.js';
import { authorOf } from '../project/author.js';
import { repoOf, type Project } from '../project/project.js';
import { setting } from '../project/settings.js';

const MOST_FETCHES = 5;

/** The remote that `claims.remote` names, through which machines that share no disk take turns. */
export class ClaimsRemote {
  private constructor(
    private readonly project: Project,
    private readonly repo: Repository,
    readonly name: string,
  ) {}

  /** Null when claims are not shared, or git's folder is read-only, so that nothing can be fetched. */
  static of(project: Project): ClaimsRemote | null {
    const name = project.here ? null : setting(project, 'claims.remote');
    if (typeof name !== 'string') return null;
    const repo = repoOf(project);
    // A committed setting must not be able to name a URL.
    if (!remotesWith(repo.root, 'url').includes(name))
      throw new SudocodeError(
        'bad_config',
        `claims.remote is ${quoted(name)}, and this clone has no remote of that name.`,
        'Add it with `git remote add`, or pass --here to claim in this clone only.',
      );
    return canWriteToGit(repo) ? new ClaimsRemote(project, repo, name) : null;
  }

  private failure = (what: string, error: unknown) =>
    new SudocodeError(
      'remote',
      `${this.name} ${what}: ${oneLine(messageOf(error).replace(/^git [\w-]+ failed: /, ''))}`,
      'Nothing was changed. With --here, claims count in this clone only.',
    );

  /** Fetches the claims and the default branch. */
  async fetch(): Promise<void> {
    for (let tries = 1; ; tries++) {
      try {
        return await fetchClaims(this.repo, this.name);
      } catch (error) {
        // Another worktree's fetch may hold the same refs for a moment.
        const isContested = /cannot lock ref|unable to update local ref|incorrect old value|not our ref/.test(
          messageOf(error),
        );
        if (!isContested || tries === MOST_FETCHES) throw this.failure('cannot be reached for its claims', error);
        await sleep(50 * tries);
      }
    }
  }

  /** As of the last fetch, ended or not. */
  claimOf = async (id: string) => (await lookElsewhere(this.project)).shared.find((claim) => claim.id === id);

  /** False when the ref was no longer where the last fetch saw it. The claims are then fetched again. */
  async move(move: RefMove): Promise<boolean> {
    try {
      await moveClaimRefs(this.repo, this.name, [move]);
      return true;
    } catch (error) {
      await this.fetch();
      const now = (await this.claimOf(move.id))?.commit ?? null;
      // The answer may have been lost after the server had made the move.
      if (now === move.to || now !== move.from) return now === move.to;
      throw this.failure(move.to ? 'refused the claim' : 'did not let the claim go', error);
    }
  }

  /** The latest taking that this clone's files or records have, if it has not been given back. */
  private async takingOf(id: string, local: LocalClaims) {
    const others = await othersOf(this.project);
    const { statuses = [], claim } = others.holds().get(id) ?? {};
    const issue = await this.project.store.read((view) => view.find(id, 'issue'));
    const takings = [
      { since: claim?.claimed_at, agent: claim?.agent },
      ...[...statuses, ...(issue && issue.status !== 'open' ? [issue] : [])].map((each) => ({
        since: each.started_at,
        agent: each.assignee,
      })),
    ];
    return takings
      .flatMap(({ since, agent }) => (since && !local.howEnded(id, since) ? { since, agent } : []))
      .sort((a, b) => compareText(b.since, a.since))[0];
  }

  /**
   * What the remote has yet to hear of: the claims that this clone has let go, or whose worktree is gone. If the clone has
   * taken such an issue again meanwhile, offline or in a sandbox, the new claim takes the old one's place.
   */
  private async untold({ shared, defaultTip: base }: Findings): Promise<RefMove[]> {
    const { project, repo } = this;
    const local = readLocalClaims(repo);
    const moves: RefMove[] = [];
    for (const claim of shared.filter(({ isEnded }) => !isEnded)) {
      const { id, since, commit: from } = claim;
      if (!isLetGo(repo, local, claim) && !local.isOrphaned(id, since)) continue;
      const taking = isOfThisClone(repo, local, claim) ? await this.takingOf(id, local) : undefined;
      // A removed worktree's branch may still have the work.
      if (taking?.since === since) continue;
      const isRetaken = taking && taking.since > since;
      const to = isRetaken
        ? claimCommit(repo, {
            id,
            since: taking.since,
            agent: taking.agent ?? authorOf(project),
            clone: cloneId(repo),
            base,
          })
        : null;
      moves.push({ id, from, to });
    }
    return moves;
  }

  async tell(): Promise<void> {
    for (const move of await this.untold(await lookElsewhere(this.project))) await this.move(move);
  }

  /** Also deletes the claims that have ended. None of these counts here, so a failure can wait for next time. */
  async tidy(): Promise<void> {
    const found = await lookElsewhere(this.project);
    const ended = found.shared
      .filter(({ isEnded }) => isEnded)
      .map(({ id, commit }) => ({ id, from: commit, to: null }));
    const moves = [...ended, ...(await this.untold(found))];
    if (moves.length) await moveClaimRefs(this.repo, this.name, moves).catch(() => this.fetch());
  }
}

/** The remote with its claims as they are now. Null as for `ClaimsRemote.of`. */
export async function openClaimsRemote(project: Project): Promise<ClaimsRemote | null> {
  const remote = ClaimsRemote.of(project);
  await remote?.fetch();
  await remote?.tidy();
  return remote;
}

/** Tells the remote of the claims that this clone has given back. That work is done, so a failure is only a warning. */
export async function tellRemote(project: Project): Promise<void> {
  const later = 'The next `sudocode claim` in this clone that reaches the remote gives it back there.';
  try {
    const remote = ClaimsRemote.of(project);
    if (remote) return await remote.tell();
    if (!project.here && setting(project, 'claims.remote'))
      project.warn({
        message: "Git's folder is read-only, so other machines are not told of this release.",
        hint: later,
      });
  } catch (error) {
    project.warn({ message: `The shared claim is still there. ${explain(error).message}`, hint: later });
  }
}
