import { once } from '../../model/collections.js';
import { withField, type Entity } from '../../model/entity.js';
import { unlessRefused } from '../../model/errors.js';
import { standingOf, STARTED_KEY, startOf } from '../../model/standing.js';
import type { View } from '../../store/cache/view.js';
import { forgetClaims, recordClaim } from '../../store/local/claims.js';
import { givesBack } from '../../store/local/giving-back.js';
import type { Transaction } from '../../store/transaction.js';
import type { Project } from '../project/project.js';
import { setting } from '../project/settings.js';
import type { Grant, Grants, TakingRules } from './grants.js';
import { takenError } from './taken.js';

// The one way into `in_progress`, and out of it, for every command. A write that would take an issue stops, gets its
// grant with no lock held, and runs again. So a write that takes nothing pays nothing.

class NeedsGrant extends Error {
  constructor(readonly issue: Entity) {
    super();
  }
}

const takes = (before: Entity | null, after: Entity | null, { setsInProgress }: TakingRules): after is Entity =>
  after?.kind === 'issue' &&
  after.status === 'in_progress' &&
  (before?.status !== 'in_progress' ||
    startOf(before) !== startOf(after) ||
    (setsInProgress === true && before.assignee !== after.assignee));

/** The claims that one command makes. */
export class Taking {
  private readonly granted = new Map<string, Grant>();
  /** What went on this clone's record during any try, and what the try that was written took. */
  private readonly recorded: { project: Project; id: string; since: string }[] = [];
  private taken = new Map<string, string>();

  readonly grants = once(
    async (): Promise<Grants> => new (await import('./grants.js')).Grants(this.project, this.rules),
  );

  constructor(
    private readonly project: Project,
    private readonly rules: TakingRules,
  ) {}

  /** Gets leave to take an issue, or throws. */
  async request(id: string, agent: string | null): Promise<Grant> {
    const grant = await (await this.grants()).request(id, agent);
    this.granted.set(id, grant);
    return grant;
  }

  /** The second half of taking an issue: the claim goes into its file, and on the record that other worktrees check. */
  private take(project: Project, transaction: Transaction, before: Entity | null, issue: Entity): string {
    const { id, assignee } = issue;
    // Nobody else can know an issue that is just being made.
    const grant = before ? this.granted.get(id) : { since: transaction.now, isResumed: false, passed: undefined };
    if (!grant) throw new NeedsGrant(issue);
    const { since } = grant;
    transaction.put(withField(issue, STARTED_KEY, since));
    if (!project.repo) return since;

    const isRecorded = recordClaim(project.repo, { id, agent: assignee, claimed_at: since }, (claim) => {
      if (!before || !claim || claim.claimed_at === grant.passed || this.rules.force) return;
      const standing = standingOf({ ...before, started_at: startOf(before) }, { statuses: [], claim });
      if (standing.place) throw takenError(project, id, standing);
    });
    if (isRecorded && !grant.isResumed) this.recorded.push({ project, id, since });
    if (!isRecorded && before && !grant.isResumed)
      project.warn({
        message: `Git's folder is read-only, so only the file of ${id} says that it is taken.`,
        hint: unlessRefused(() => setting(project, 'claims.remote'))
          ? 'The remote was neither asked nor told. Another machine may have it, and can take it until your branch is pushed.'
          : 'Others see that, but someone who takes it at the same moment is not stopped.',
      });
    return since;
  }

  /** `store.writeThen`, for a write that may take issues or give them back. `project` is the checkout that is to have them. */
  async write<T, R>(
    project: Project,
    change: (transaction: Transaction) => T,
    present: (result: T, view: View) => R,
  ): Promise<R> {
    const taken = new Map<string, string>();
    let hasGivenBack = false;
    const withClaims = (transaction: Transaction) => {
      const result = change(transaction);
      const changes = transaction.changesSoFar();
      taken.clear();
      for (const { id, before, after } of changes)
        if (takes(before, after, this.rules)) taken.set(id, this.take(project, transaction, before, after));
      hasGivenBack = changes.some(({ before, after }) => givesBack(before, after));
      return result;
    };
    for (;;) {
      try {
        const answer = await project.store.writeThen(withClaims, present);
        this.taken = new Map([...this.taken, ...taken]);
        if (hasGivenBack && unlessRefused(() => setting(project, 'claims.remote')))
          await (await import('./shared-claims.js')).tellRemote(project);
        return answer;
      } catch (error) {
        if (!(error instanceof NeedsGrant)) throw error;
        await this.request(error.issue.id, error.issue.assignee);
      }
    }
  }

  /** Takes back whatever was claimed for a write that did not happen. */
  async end(): Promise<void> {
    for (const { project, id, since } of this.recorded)
      if (this.taken.get(id) !== since) forgetClaims(project.repo!, [{ id, since }]);
    for (const [id, grant] of this.granted) await grant.end(this.taken.has(id));
  }
}

export async function withTaking<T>(
  project: Project,
  rules: TakingRules,
  work: (taking: Taking) => Promise<T>,
): Promise<T> {
  const taking = new Taking(project, rules);
  try {
    return await work(taking);
  } finally {
    await taking.end();
  }
}

/** For any write that may change an issue's status. */
export const writeStatuses = <T, R>(
  project: Project,
  change: (transaction: Transaction) => T,
  present: (result: T, view: View) => R,
  rules: TakingRules = {},
): Promise<R> => withTaking(project, rules, (taking) => taking.write(project, change, present));
