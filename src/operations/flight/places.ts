import fs from 'node:fs';
import { join } from 'node:path';
import { isAncestor } from '../../git/commits.js';
import { findRepository } from '../../git/find-repository.js';
import { DEFAULT_REFS, shortRef, type Refs } from '../../git/refs.js';
import { followedRemote } from '../../git/settings.js';
import { once } from '../../model/collections.js';
import type { Source } from '../../model/flight.js';
import { compareText } from '../../model/json.js';
import { lstat } from '../../store/files/disk.js';
import { isWorkspace } from '../../store/files/layout.js';
import type { Memo } from '../../store/local/remembered.js';
import type { Repository } from '../../store/repository.js';
import { changesIn, comparisonWithCheckout } from '../../store/versions/changes.js';
import { changedIn, type Changed } from './changed.js';
import type { CommitRecords } from './commit-records.js';
import type { WorktreeState } from './worktree-states.js';

// The places whose work may be in flight: other worktrees, local branches, and those of the remote.

export interface OtherPlace extends Source {
  tip: string;
  /** What a worktree has not committed. */
  uncommitted: Changed[];
  /** The files among those, to be watched. */
  paths: string[];
  /** It is the default branch of the remote that holds the shared claims. */
  isDefault?: boolean;
}

export interface WhichBranches {
  /** The earliest time at which a branch's tip still counts. With null, no branch does. */
  oldest: string | null;
  /** The remote of shared claims. Its default branch always counts. */
  claimsRemote: string | null;
}

const NOTHING_UNCOMMITTED = { uncommitted: [], paths: [], isWorktree: false };

/** `claim` keeps its own copy of the default branch, and `git fetch` another. The later of the two counts. */
export function defaultBranchOf({ root }: Repository, { tips }: Refs, remote: string | null, memo: Memo) {
  const [ref, fetched] = [...tips].find(([name]) => name.startsWith(`${DEFAULT_REFS}/${remote}/`)) ?? [];
  if (!remote || !ref || !fetched) return null;
  const where = shortRef(ref);
  const tracked = tips.get(`refs/remotes/${where}`) ?? fetched;
  const isLater =
    tracked !== fetched && memo.one(`follows ${fetched} ${tracked}`, () => isAncestor(root, fetched, tracked));
  return { where, tip: isLater ? tracked : fetched };
}

/** A branch that a worktree is on is read there, with what is not committed yet. */
function branchesOf(
  records: CommitRecords,
  refs: Refs,
  { oldest, claimsRemote }: WhichBranches,
  memo: Memo,
): OtherPlace[] {
  const { repo } = records;
  const remote = once(() => followedRemote(repo.root, refs.ref));
  const checkedOut = new Set([refs, ...refs.worktrees].map(({ ref }) => ref));
  const isSource = (ref: string) =>
    ref.startsWith('refs/heads/')
      ? !checkedOut.has(ref)
      : ref.startsWith('refs/remotes/') && ref.startsWith(`refs/remotes/${remote()}/`) && !ref.endsWith('/HEAD');
  const main = defaultBranchOf(repo, refs, claimsRemote, memo);
  const others = (oldest ? [...refs.tips] : [])
    .filter(([ref, tip]) => tip !== refs.head && isSource(ref) && shortRef(ref) !== main?.where)
    .map(([ref, tip]) => ({ where: shortRef(ref), tip, isDefault: false }));
  const all = main && main.tip !== refs.head ? [{ ...main, isDefault: true }, ...others] : others;
  return records.describe(all.map(({ tip }) => tip)).flatMap((commit, i) => {
    const branch = all[i]!;
    return commit && (branch.isDefault || commit.at >= oldest!)
      ? { ...branch, ...NOTHING_UNCOMMITTED, at: commit.at }
      : [];
  });
}

function worktreeAsPlace(
  { root, dir, ref, head, changedAt }: WorktreeState,
  committedAt: string,
  memo: Memo,
): OtherPlace {
  const found = memo.one(`uncommitted ${root} ${head} ${changedAt}`, () => {
    const there = findRepository(dir)!;
    const comparison = comparisonWithCheckout(there, head, head);
    const paths = comparison.files.map(({ path }) => path);
    const times = paths.map((path) => lstat(join(dir, path))?.mtimeMs ?? 0);
    const at = new Date(times.reduce((latest, time) => Math.max(latest, time), 0)).toISOString();
    return { uncommitted: changedIn(1, changesIn(there, [comparison]))[0]!, paths, at };
  });
  const at = found.at > committedAt ? found.at : committedAt;
  return { ...found, at, where: ref ? shortRef(ref) : root, tip: head, isWorktree: true };
}

export const isTrunk = ({ where, isDefault }: OtherPlace) =>
  isDefault || /^([^/]+\/)?(main|master|develop|trunk)$/.test(where);

/** A change that several places hold is named after the first: the main checkout, a trunk, a worktree, the oldest branch. */
export function placesOf(
  records: CommitRecords,
  refs: Refs,
  worktrees: WorktreeState[],
  which: WhichBranches,
  memo: Memo,
) {
  const commits = records.describe(worktrees.map(({ head }) => head));
  const checkouts = worktrees.flatMap((worktree, i) => {
    try {
      return { worktree, place: worktreeAsPlace(worktree, commits[i]?.at ?? '', memo) };
    } catch (error) {
      // A worktree can be removed while it is being read.
      if (fs.existsSync(join(worktree.root, '.git')) && isWorkspace(worktree.dir)) throw error;
      return [];
    }
  });
  const main = checkouts.find(({ worktree }) => worktree.isMain)?.place;
  const rankOf = (place: OtherPlace) => (place === main ? 0 : isTrunk(place) ? 1 : place.isWorktree ? 2 : 3);
  const places = [...checkouts.map(({ place }) => place), ...branchesOf(records, refs, which, memo)];
  return {
    places: places.sort((a, b) => rankOf(a) - rankOf(b) || compareText(a.at, b.at)),
    byRoot: new Map(checkouts.map(({ worktree, place }) => [worktree.root, place])),
  };
}
