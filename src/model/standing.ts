import type { LastAttempt } from './attempt.js';
import { compareText, type Json, type JsonObject } from './json.js';
import { readTime } from './values.js';
import { agoText, someOf } from './wording.js';

// Who has an issue. Four records bear on that: its file, this clone's claims, the remote's claims, and its status in
// other worktrees and branches. Only `standingOf` combines them. See docs/teams.md.

/** The key under which an issue's file says when it was taken. That time also names the claim, in all four records. */
export const STARTED_KEY = 'started_at';

/** Null for anything but a certain time. */
export function certainTime(value: Json | undefined): string | null {
  const time = readTime(value);
  return time && /^\d{4}-\d\d-\d\dT[\d:.]{12}Z$/.test(time) ? time : null;
}

export const startOf = ({ extra }: { extra: JsonObject }) => certainTime(extra[STARTED_KEY]);

/** A claim goes on through these, and ends with `open` or `closed`. */
export const keepsClaim = (status: string | null) =>
  status === 'in_progress' || status === 'blocked' || status === 'needs_review';

/** The record that one checkout of this clone has taken an issue. */
export interface Claim {
  id: string;
  agent: string | null;
  /** The top folder of the checkout that holds it. */
  worktree: string;
  claimed_at: string;
  /** Whether that is the checkout that asks. */
  here: boolean;
}

/** How an issue stands in another place. `at` is when that place last changed. */
export type Elsewhere = {
  where: string;
  status: string;
  assignee: string | null;
  at: string;
  started_at?: string;
  /** The remote branch on which its closed work awaits a merge. */
  pushed?: string;
};

/** What one other place says. `since` is when its work began or, if that is closed, ended. */
export type Report = Elsewhere & { since: string; handedIn?: HandedIn; hasLanded?: true | undefined };

/** What finished work says of itself: its conclusion, and the fingerprints of the requirements that it met. */
export type HandedIn = { conclusion: string | null; met: string | null };

/** What this clone's runs of an issue recorded. `met` is of the requirements that its code was written to. */
export interface RunRecord {
  attempt: LastAttempt | null;
  met: string | null;
  /** Its worktree's last push: the remote branch, and the time of the closing that it carried. */
  pushed?: { to: string; closed_at: string } | undefined;
}

/** The records about one issue, apart from its file. Those that have ended are left out. */
export interface Holds {
  /** From worktrees and branches. */
  statuses: Report[];
  claim?: Claim;
  /** Another machine's claim. */
  shared?: Report;
  runs?: RunRecord | null;
}

export interface Standing {
  /** A status. Work that is closed elsewhere has yet to be merged, and so needs review. */
  state: string | null;
  holder: string | null;
  /** The worktree, branch or machine that has it. Null when that is this checkout, or nobody. */
  place: Elsewhere | null;
  /** When the holder took it. Null when nobody has, or this checkout's file does not say. */
  since: string | null;
  /** This clone's claim, if one is in force. */
  claim: Claim | null;
  /** Every other place that says something else than the file here, the latest taking first. */
  elsewhere: Elsewhere[];
  /** The trunk on which it is closed, archived or deleted, if this checkout has yet to get that. */
  landedOn: string | null;
  /** How the last attempt of a run in this clone ended. */
  attempt: LastAttempt | null;
  /** Of work that is not in this checkout yet: its conclusion, and the requirements that it was done to. */
  conclusion: string | null;
  met: string | null;
}

interface InFile {
  status: string | null;
  assignee: string | null;
  archived: boolean;
  started_at: string | null;
}

const reportOf = ({ agent, worktree, claimed_at }: Claim): Report => ({
  where: worktree,
  status: 'in_progress',
  assignee: agent,
  at: claimed_at,
  started_at: claimed_at,
  since: claimed_at,
});

const withoutSince = ({ since: _, handedIn, hasLanded, ...place }: Report): Elsewhere => place;

/** The latest taking counts. To mark an issue blocked, or as needing review, is no taking. */
function rankOf({ status, started_at, since, hasLanded }: Report): string {
  // Finishing work that was taken over meanwhile does not take it back. The sign sorts just after that start.
  if (status === 'closed' && started_at && !hasLanded) return `${started_at}+`;
  return started_at || hasLanded || status === 'in_progress' || status === 'closed' ? since : '';
}

const latestFirst = (a: Report, b: Report) => compareText(rankOf(b), rankOf(a)) || compareText(b.at, a.at);

/** Whether a status is that of a claim's work. Release 1.2 wrote no start, so any status of its may be. */
const isWorkOf = (claim: Report, status: Report) =>
  !status.started_at || !claim.started_at || status.started_at === claim.since;

export function standingOf(issue: InFile, { statuses, claim, shared, runs }: Holds = { statuses: [] }): Standing {
  const isHeldHere = keepsClaim(issue.status);
  const since = isHeldHere ? (issue.started_at ?? (claim?.here ? claim.claimed_at : null)) : null;
  const here = { state: issue.status, holder: issue.assignee, place: null, since };
  // What is over here is past being taken.
  if (issue.archived || issue.status === 'closed')
    return { ...here, claim: null, elsewhere: [], landedOn: null, attempt: null, conclusion: null, met: null };

  const saysMore = ({ status, assignee, started_at }: Report) =>
    status !== issue.status || assignee !== issue.assignee || (started_at ?? since) !== since;
  const withPush = (report: Report): Report =>
    report.since === runs?.pushed?.closed_at && !report.hasLanded ? { ...report, pushed: runs.pushed.to } : report;
  const reports = statuses.filter(saysMore).map(withPush).sort(latestFirst);
  const claims = [claim && !claim.here ? reportOf(claim) : [], shared ?? []].flat();
  // A claim says only that the issue was taken. A file that came of it says how far the work is.
  const detailed = (each: Report): Report => {
    const status = reports.find((report) => isWorkOf(each, report));
    if (status) return { ...status, since: status.status === 'closed' ? status.since : each.since };
    return each.since === since ? { ...each, status: issue.status!, assignee: issue.assignee } : each;
  };
  const ranked = [...claims, ...reports].sort(latestFirst);
  const others = ranked.map((each) => (claims.includes(each) ? detailed(each) : each));
  const distinct = others.filter((each, i) => others.findIndex(({ where }) => where === each.where) === i);
  const latestStart = [since ?? '', ...ranked.map(({ started_at }) => started_at ?? '')].sort().at(-1)!;
  // Someone has taken the issue since that attempt ended, or its work has landed.
  const isAttemptPast = others[0]?.hasLanded ?? latestStart > (runs?.attempt?.ended_at ?? latestStart);
  const rest = {
    claim: claim && (!claim.here || isHeldHere) ? claim : null,
    elsewhere: distinct.filter(saysMore).map(withoutSince),
    landedOn: others[0]?.hasLanded ? others[0].where : null,
    attempt: isAttemptPast ? null : (runs?.attempt ?? null),
    conclusion: others[0]?.handedIn?.conclusion ?? null,
    met: runs?.met ?? others[0]?.handedIn?.met ?? null,
  };

  const [latest] = ranked;
  const isOurs = !latest || (since !== null && (since > rankOf(latest) || (since === rankOf(latest) && claim?.here)));
  if (isOurs) return { ...here, ...rest };
  const holder = others[0]!;
  return {
    state: holder.status === 'closed' || holder.hasLanded ? 'needs_review' : holder.status,
    holder: holder.assignee,
    place: withoutSince(holder),
    since: holder.started_at ?? holder.since,
    ...rest,
  };
}

/** The name that lists show and filter by: whoever has taken the issue, or else whom its file assigns it to. */
export const holderOf = ({ holder, assignee }: { holder?: string | null; assignee: string | null }) =>
  holder ?? assignee;

/** Whether someone is working on it, or its work waits for a review. Every count of work in progress goes by this. */
export const isActive = ({ state, landedOn }: Pick<Standing, 'state'> & Partial<Standing>) =>
  !landedOn && (state === 'in_progress' || state === 'needs_review');

export const pushedWords = (to: string) => `pushed to ${to}, awaiting its merge`;

/** Words such as "in_progress on origin/feat". `paint` may colour the status. */
export const placeWords = ({ where, status, pushed }: Elsewhere, paint = (status: string) => status) =>
  pushed ? pushedWords(pushed) : `${paint(status)} on ${where}`;

/** The same with who and when, such as "in_progress on origin/feat (ana, 2h ago)". */
export const elsewhereWords = (place: Elsewhere, now: Date) =>
  `${placeWords(place)} (${place.assignee ? `${place.assignee}, ` : ''}${agoText(place.at, now)})`;

/** Who has an issue, to follow "it is". `root` is this checkout. */
export function takenWords({ place, claim, holder, since, elsewhere }: Standing, root: string, now: Date): string {
  if (!place) return `taken by ${holder ?? 'someone'}${claim?.here ? ` in ${root}` : ''}`;
  if (claim && !claim.here && claim.claimed_at === since)
    return `taken by ${claim.agent ?? 'someone'} in ${claim.worktree}`;
  return someOf(
    [place, ...elsewhere.filter(({ where }) => where !== place.where)].map((each) => elsewhereWords(each, now)),
    3,
  );
}
