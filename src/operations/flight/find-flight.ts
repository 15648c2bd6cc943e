import { branchFor } from '../../formats/file-names.js';
import { describeCommits, graphOf, type Parents } from '../../git/branches.js';
import { sharedClaims, type SharedClaim } from '../../git/claim-refs.js';
import { commitAtTime } from '../../git/lineage.js';
import type { Refs } from '../../git/refs.js';
import { once } from '../../model/collections.js';
import type { Fact, InFlight } from '../../model/flight.js';
import { spansOf, stretchesOf, type EntitySpan, type Stretch, type TreeNode } from '../../planning/stretches.js';
import { Memo } from '../../store/local/remembered.js';
import type { Repository } from '../../store/repository.js';
import { changesInRanges } from '../../store/versions/changes.js';
import { isJsonl } from '../../store/versions/contents.js';
import { changedIn, deletionsIn, factsOfSpans, type Changed } from './changed.js';
import { CommitRecords, HistorySince } from './commit-records.js';
import { defaultBranchOf, isTrunk, placesOf, type OtherPlace, type WhichBranches } from './places.js';
import type { WorktreeState } from './worktree-states.js';

// Works out what is in flight, once something has moved. Whatever depends only on commits is remembered.

export interface Findings {
  flight: InFlight[];
  shared: (SharedClaim & { isEnded: boolean })[];
  /** The tip of the default branch of the remote that has those. */
  defaultTip: string | null;
  broken: { where: string; paths: string[] }[];
  /** By its top folder, the files that each other worktree has changed. */
  changedFiles: Record<string, string[]>;
}

/** A place, and what it has that our history lacks. */
interface Fork {
  place: OtherPlace;
  stretch: Stretch | null;
  /** The last commit that it shares with us. */
  parted: string;
}

function forksOf(records: CommitRecords, head: string, places: OtherPlace[], ahead: Parents): Fork[] {
  // Only a branch that has merged ours needs the order of our commits.
  const ages = once(() => {
    const shared = [...ahead.values()].flat().filter((commit) => !ahead.has(commit));
    return new Map([...records.graphBackTo(head, shared).keys()].map((commit, age) => [commit, age]));
  });
  const isNewer = (a: string, b: string) => (ages().get(a) ?? Infinity) < (ages().get(b) ?? Infinity);
  const stretches = stretchesOf(
    ahead,
    places.map(({ tip }) => tip),
    isNewer,
  );
  return places.flatMap((place): Fork | [] => {
    const { tip } = place;
    if (!ahead.has(tip)) return place.uncommitted.length ? { place, stretch: null, parted: tip } : [];
    // A shallow clone may not show where the default branch parted, and what is finished there must still count.
    const whole = place.isDefault ? { base: head, tip, commits: [], parent: null, parted: head } : null;
    const stretch = stretches.get(tip) ?? whole;
    return stretch ? { place, stretch, parted: stretch.parted } : [];
  });
}

/** These stretches and all before them, each after its parent. */
function withAncestors(stretches: (Stretch | null)[]): Stretch[] {
  const found = new Set<Stretch>();
  for (const last of stretches) {
    const path: Stretch[] = [];
    for (let each = last; each && !found.has(each); each = each.parent) path.push(each);
    for (const each of path.reverse()) found.add(each);
  }
  return [...found];
}

/** For each fork, the entities that it has changed. */
function spansOfForks(repo: Repository, forks: Fork[], memo: Memo): EntitySpan<Changed>[][] {
  const stretches = withAncestors(forks.map(({ stretch }) => stretch));
  const changes = memo.all(
    stretches,
    ({ base, tip }) => `changed ${base} ${tip}`,
    (missing) => changedIn(missing.length, changesInRanges(repo, missing)),
  );
  const nodes = new Map<Stretch | null, TreeNode<Changed>>();
  stretches.forEach((stretch, i) =>
    nodes.set(stretch, { parent: nodes.get(stretch.parent) ?? null, changes: changes[i]! }),
  );
  return spansOf(
    forks.map(({ stretch, place }) => ({ parent: nodes.get(stretch) ?? null, changes: place.uncommitted })),
  );
}

type Held = { fork: Fork; fact: Fact };

/** Gives each status that was typed by hand the time of its commit or, until it has one, of its worktree's last change. */
function dated(records: CommitRecords, ahead: Parents, all: Held[]): Held[] {
  const isUndated = ({ fact }: Held) => fact.type === 'status' && fact.since === null;
  const undated = all.filter(isUndated);
  const commits = new Set(withAncestors(undated.map(({ fork }) => fork.stretch)).flatMap((each) => each.commits));
  const keys = new Set<unknown>(undated.map(({ fact }) => fact.key));
  const typed = records
    .of(new Map([...ahead].filter(([commit]) => commits.has(commit))))
    .flatMap(([commit, done]) => done.filter((key) => keys.has(key)).map((key) => ({ commit, key })));
  const times = new Map<unknown, string>();
  records.describe(typed.map(({ commit }) => commit)).forEach((commit, i) => {
    const { key } = typed[i]!;
    if (commit && commit.writtenAt > (times.get(key) ?? '')) times.set(key, commit.writtenAt);
  });
  return all.map((held) => {
    if (!isUndated(held)) return held;
    const { fork, fact } = held;
    const isUncommitted = fork.place.uncommitted.some(({ facts }) => facts.some(({ key }) => key === fact.key));
    return { fork, fact: { ...fact, since: (!isUncommitted && times.get(fact.key)) || fork.place.at } };
  });
}

/** What our history has not held since each fork parted from it, nor ended. A fact that several forks have counts once. */
function stillInFlight(records: CommitRecords, head: string, ahead: Parents, all: Held[]): InFlight[] {
  const ours = new HistorySince(
    records,
    head,
    all.map(({ fork }) => fork.parted),
    new Set(all.map(({ fact }) => fact.key)),
  );
  const isOver = ({ fork, fact }: Held) =>
    fact.type === 'status' &&
    ours.hasEnded({ id: fact.id, since: fact.since!, isDated: fact.started_at !== null }, fork.parted);
  const unarrived = all.filter(({ fork, fact }) => !ours.has(fact.key, fork.parted));
  const byKey = new Map<string, InFlight>();
  for (const { fork, fact } of dated(records, ahead, unarrived).filter((held) => !isOver(held))) {
    const { where, at, isWorktree } = fork.place;
    const status = fact.type === 'status' ? fact.status : null;
    const hasLanded = (status === 'closed' || status === 'archived') && isTrunk(fork.place);
    // On any other branch, to archive an issue is only a proposal.
    if (status === 'archived' && !hasLanded) continue;
    const first = byKey.get(fact.key) ?? { ...fact, ...(hasLanded && { hasLanded }), where, at, isWorktree };
    const isPushed =
      first.type === 'status' &&
      first.status === 'closed' &&
      !first.hasLanded &&
      where.endsWith(`/${branchFor(fact.id)}`);
    byKey.set(fact.key, isPushed ? { ...first, pushed: where } : first);
  }
  return [...byKey.values()];
}

/** A shared claim lasts until the default branch, after the commit that its maker saw, has closed it or given it back. */
function withEnds(records: CommitRecords, claims: SharedClaim[], tip: string | null, memo: Memo): Findings['shared'] {
  const areEnded = (some: SharedClaim[]) => {
    const known = describeCommits(
      records.repo.root,
      some.flatMap(({ base }) => base ?? []),
    );
    const before = ({ since }: SharedClaim) =>
      commitAtTime(records.repo.root, new Date(Date.parse(since) - 1000), tip!);
    const bases = some.map((claim) => (claim.base && known.has(claim.base) ? claim.base : before(claim)));
    const history = new HistorySince(records, tip!, bases);
    return some.map(({ id, since, isDated }, i) => history.hasEnded({ id, since, isDated }, bases[i]!));
  };
  const ended = tip ? memo.all(claims, ({ commit }) => `ended ${commit} ${tip}`, areEnded) : [];
  return claims.map((claim, i) => ({ ...claim, isEnded: ended[i] ?? false }));
}

export function findFlight(repo: Repository, refs: Refs, worktrees: WorktreeState[], which: WhichBranches): Findings {
  const memo = new Memo(repo, 'branches');
  const records = new CommitRecords(repo, memo);
  const { head } = refs;
  const { places, byRoot } = placesOf(records, refs, worktrees, which, memo);
  const tips = places.map(({ tip }) => tip).filter((tip) => tip !== head);
  const ahead: Parents = head && tips.length ? graphOf(repo.root, tips, head) : new Map<string, string[]>();
  const forks = head ? forksOf(records, head, places, ahead) : [];

  const spans = spansOfForks(repo, forks, memo);
  const facts = factsOfSpans(repo, spans.flat(), memo);
  const held = forks.flatMap((fork, i) =>
    spans[i]!.flatMap((span) => facts.get(span)!.map((fact) => ({ fork, fact }))),
  );
  const spansByPlace = new Map(forks.map(({ place }, i) => [place, spans[i]!]));
  const newFiles = (place: OtherPlace) =>
    (spansByPlace.get(place) ?? []).flatMap(({ first, last }) =>
      last.after && last.after.path !== first.before?.path ? last.after.path : [],
    );

  // Without its commits, as in a shallow clone, an issue that it lacks may just be new here.
  const trunks = forks.filter(({ place, stretch }) => isTrunk(place) && stretch?.commits.length);
  const deleted = trunks.flatMap(({ place }) => deletionsIn(spansByPlace.get(place)!, place));
  const defaultTip = defaultBranchOf(repo, refs, which.claimsRemote, memo)?.tip ?? null;
  const found = {
    flight: head ? [...stillInFlight(records, head, ahead, held), ...deleted] : [],
    shared: which.claimsRemote ? withEnds(records, sharedClaims(repo, refs.tips), defaultTip, memo) : [],
    defaultTip,
    broken: [...spansByPlace].flatMap(([{ where }, all]) => {
      // A later stretch may have mended it.
      const whole = new Set(all.flatMap(({ last }) => (last.after && !isJsonl(last.after) ? last.after.path : [])));
      const paths = all.flatMap(({ last }) => (last.isUnreadable && !whole.has(last.key) ? last.key : []));
      return paths.length ? { where, paths } : [];
    }),
    changedFiles: Object.fromEntries([...byRoot].map(([root, place]) => [root, [...place.paths, ...newFiles(place)]])),
  };
  memo.save();
  return found;
}
