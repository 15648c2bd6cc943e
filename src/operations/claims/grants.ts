import { claimCommit, type RefMove } from '../../git/claim-refs.js';
import { once } from '../../model/collections.js';
import { SudocodeError } from '../../model/errors.js';
import type { InFlight } from '../../model/flight.js';
import { isUnfinished } from '../../model/kinds.js';
import { certainTime, type Standing } from '../../model/standing.js';
import type { Summary, View } from '../../store/cache/view.js';
import { readLocalClaims } from '../../store/local/claims.js';
import { cloneId } from '../../store/local/clone-id.js';
import { reserve, unreserve } from '../../store/local/reservations.js';
import { isOfThisClone } from '../flight/holds.js';
import { lookElsewhere, othersOf } from '../flight/in-flight.js';
import { resolveId } from '../lookup/resolve-id.js';
import { authorOf } from '../project/author.js';
import type { Project } from '../project/project.js';
import { openClaimsRemote, type ClaimsRemote } from './shared-claims.js';
import { takenError } from './taken.js';

// The first half of taking an issue: finding out, with no lock held, that nobody else has it, and telling the remote.

/** Leave to take an issue. `since` is the start of its claim. */
export interface Grant {
  id: string;
  since: string;
  /** It goes on with a claim that this checkout had. */
  isResumed: boolean;
  /** The start of this clone's claim at the time, which was found not to stand in the way. */
  passed: string | undefined;
  /** Ends the asking. If the issue was not taken after all, the remote is put back as it was. */
  end(wasTaken: boolean): Promise<void>;
}

export interface TakingRules {
  /** Takes it even if another worktree, branch or machine has it. */
  force?: boolean | undefined;
  /** The command names that status. With a new assignee, it then takes even an issue that has it already. */
  setsInProgress?: boolean;
  /** Throws unless the issue may be started. With it, the claim is always a new one. */
  admit?: (view: View, issue: Summary) => void;
  /** The statuses in flight that stand in the way, where that is not all of them. */
  counts?: (status: InFlight<'status'>) => boolean;
}

const MOST_RACES = 4;

/** Now or, where another machine's clock is ahead, just after all that it follows. No two claims of an issue share a start. */
function newStart(project: Project, issue: Summary, { elsewhere, since }: Standing): string {
  const earlier = [since, issue.started_at, issue.closed_at, ...elsewhere.map((place) => place.started_at)];
  let time = Math.max(project.now().getTime(), ...earlier.map((each) => Date.parse(certainTime(each) ?? '') + 1 || 0));
  const local = project.repo && readLocalClaims(project.repo);
  while (local?.howEnded(issue.id, new Date(time).toISOString())) time++;
  return new Date(time).toISOString();
}

/** The standing of whoever else has an issue. To start one that is closed here is to reopen it, which ends only its own claim. */
function rivalFor(view: View, issue: Summary): Standing | null {
  const isOver = !isUnfinished(issue);
  const standing = view.standingOf(isOver ? { ...issue, status: 'open', archived: false } : issue);
  const { place, since, claim } = standing;
  const isBeforeClosing = since === claim?.claimed_at && since <= (certainTime(issue.closed_at) ?? since);
  return !place || (isOver && (since === issue.started_at || isBeforeClosing)) ? null : standing;
}

/** Asks on behalf of one command. */
export class Grants {
  /** Null when claims are not shared. It is fetched once, however many issues are asked for. */
  readonly remote = once(() => openClaimsRemote(this.project));

  constructor(
    private readonly project: Project,
    private readonly rules: TakingRules,
  ) {}

  /** A read that sees all that stands in the way of taking an issue. */
  async read<T>(query: (view: View) => T): Promise<T> {
    await this.remote();
    const others = await othersOf(this.project, this.rules.counts);
    return this.project.store.read((view) => query(view.seeing(others)));
  }

  /** Throws unless this checkout may have the issue. */
  private admitted(id: string) {
    const { project, rules } = this;
    const passed = project.repo ? readLocalClaims(project.repo).claims.get(id)?.claimed_at : undefined;
    return this.read((view) => {
      const issue = resolveId(view, id, 'issue');
      const standing = view.standingOf(issue);
      const rival = rivalFor(view, issue);
      if (rival && !rules.force) throw takenError(project, id, rival);
      rules.admit?.(view, issue);
      const goesOn = !rules.admit && standing.since !== null;
      const isResumed = goesOn && !(project.repo && readLocalClaims(project.repo).howEnded(id, standing.since!));
      return {
        id,
        isResumed,
        passed,
        since: isResumed ? standing.since! : newStart(project, issue, rival ?? standing),
      };
    });
  }

  async refuseIfTaken(id: string): Promise<void> {
    await this.admitted(id);
  }

  /** Makes the remote's claim ours. Returns the move that did, which is none if it was ours already. */
  private async share(remote: ClaimsRemote, id: string, agent: string) {
    const repo = this.project.repo!;
    for (let races = 0; races < MOST_RACES; races++) {
      const { shared, defaultTip: base } = await lookElsewhere(this.project);
      const start = await this.admitted(id);
      const held = shared.find((claim) => claim.id === id);
      const isOurs = held && !held.isEnded && isOfThisClone(repo, readLocalClaims(repo), held);
      if (start.isResumed && isOurs && (held.since === start.since || !held.isDated)) return { start, move: null };
      const to = claimCommit(repo, { id, agent, clone: cloneId(repo), since: start.since, base });
      const move = { id, from: held?.commit ?? null, to };
      if (await remote.move(move)) return { start, move };
    }
    throw new SudocodeError('claimed', `Other machines keep taking ${id}.`, 'Take another with `sudocode claim`.');
  }

  async request(id: string, agent: string | null): Promise<Grant> {
    const { project } = this;
    const remote = await this.remote();
    if (!remote) return { ...(await this.admitted(id)), end: () => Promise.resolve() };

    const repo = project.repo!;
    if (!reserve(repo, id))
      throw new SudocodeError(
        'claimed',
        `Another command is taking ${id} just now.`,
        'Take another with `sudocode claim`.',
      );
    let made: RefMove | null = null;
    const end = async (wasTaken: boolean) => {
      const undo = made && !wasTaken && remote.move({ id, from: made.to, to: made.from });
      const hint = `Run \`sudocode release ${id}\` when the remote can be reached.`;
      if (undo)
        await undo.catch(() => project.warn({ message: `${remote.name} still has a claim of ${id} from here.`, hint }));
      unreserve(repo, id);
    };
    try {
      const { start, move } = await this.share(remote, id, agent ?? authorOf(project));
      made = move;
      // Between our fetch and our push, another machine may have taken the issue, finished it and let its claim go.
      if (move) await remote.fetch().then(() => this.admitted(id));
      return { ...start, end };
    } catch (error) {
      await end(false);
      throw error;
    }
  }
}
