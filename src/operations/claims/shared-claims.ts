import {
  deleteClaim,
  fetchClaims,
  pushClaim,
  remotesOf,
  sharedClaims,
  type SharedClaim,
} from '../../git/claim-refs.js';
import { commitNamed } from '../../git/commits.js';
import { readRefs } from '../../git/refs.js';
import { messageOf, SudocodeError, unlessRefused } from '../../model/errors.js';
import { oneLine, quoted } from '../../model/wording.js';
import type { Summary } from '../../store/cache/rows.js';
import type { Repository } from '../../store/repository.js';
import { History } from '../../store/versions/history.js';
import { repoOf, type Project } from '../project/project.js';
import { setting } from '../project/settings.js';

/** The remote that `claims.remote` names, through which machines that share no disk take turns. */
export class ClaimsRemote {
  /** As of the last fetch. */
  private claims = new Map<string, SharedClaim>();

  private constructor(
    private readonly repo: Repository,
    private readonly name: string,
  ) {}

  /** Null when claims are not shared. It throws when the remote cannot be reached. */
  static of(project: Project): ClaimsRemote | null {
    const name = project.here ? null : setting(project, 'claims.remote');
    if (typeof name !== 'string') return null;
    const repo = repoOf(project);
    // A committed setting must not be able to name a URL.
    if (!remotesOf(repo).includes(name))
      throw new SudocodeError(
        'bad_config',
        `claims.remote is ${quoted(name)}, and this clone has no remote of that name.`,
        'Add it with `git remote add`, or pass --here to claim in this clone only.',
      );
    const remote = new ClaimsRemote(repo, name);
    remote.fetch();
    return remote;
  }

  private failure = (what: string, error: unknown) =>
    new SudocodeError(
      'remote',
      `${this.name} ${what}: ${oneLine(messageOf(error).replace(/^git \w+ failed: /, ''))}`,
      'Nothing was changed. With --here, claims count in this clone only.',
    );

  private fetch(): void {
    try {
      // Another worktree's fetch may hold the same refs for a moment.
      const claims = unlessRefused(() => fetchClaims(this.repo, this.name)) ?? fetchClaims(this.repo, this.name);
      this.claims = new Map(claims.map((claim) => [claim.id, claim]));
    } catch (error) {
      throw this.failure('cannot be reached for its claims', error);
    }
  }

  claimOf = (id: string) => this.claims.get(id);

  /** False when another clone has the issue, or took it first. */
  take(id: string, agent: string, force = false): boolean {
    const held = this.claims.get(id);
    if (held && (held.isOurs || !force)) return held.isOurs;
    try {
      pushClaim(this.repo, this.name, id, agent, held?.commit);
      this.claims = new Map(sharedClaims(this.repo, readRefs(this.repo).tips).map((claim) => [claim.id, claim]));
      return true;
    } catch (error) {
      this.fetch();
      const winner = this.claims.get(id);
      if (!winner || winner.commit === held?.commit) throw this.failure('refused the claim', error);
      return winner.isOurs;
    }
  }

  release(id: string): void {
    const claim = this.claims.get(id);
    try {
      if (claim) deleteClaim(this.repo, this.name, claim);
      this.claims.delete(id);
    } catch (error) {
      throw this.failure('did not let the claim go', error);
    }
  }

  /** Anyone may end a claim once its issue's closing is on the remote's default branch. */
  endFinished(issues: Pick<Summary, 'id' | 'path'>[]): void {
    const commit = ['HEAD', 'main', 'master']
      .map((branch) => commitNamed(this.repo.root, `refs/remotes/${this.name}/${branch}`))
      .find(Boolean);
    const history = new History(
      this.repo,
      'issue',
      new Map(issues.flatMap(({ id, path }) => (path ? [[path, id]] : []))),
    );
    for (const { id, at } of commit ? [...this.claims.values()] : []) {
      const issue = history.entityAt(commit!, id);
      // An earlier closing is one that the claimer reopened.
      if (issue?.status === 'closed' && (issue.closed_at ?? at) >= at) unlessRefused(() => this.release(id));
    }
  }

  get ids(): string[] {
    return [...this.claims.keys()];
  }
}
