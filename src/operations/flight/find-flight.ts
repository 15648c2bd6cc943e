import {
  ancestorsIn,
  commonAncestor,
  describeCommits,
  followedRemote,
  graphOf,
  type Parents,
} from '../../git/branches.js';
import { sharedClaims, type SharedClaim } from '../../git/claim-refs.js';
import type { OtherWorktree, Refs } from '../../git/refs.js';
import { memoize, once } from '../../model/collections.js';
import { unlessFailing } from '../../model/errors.js';
import type { Fact, InFlight } from '../../model/flight.js';
import { countedOnce, factsOf, notArrived } from '../../planning/flight.js';
import { Memo } from '../../store/local/remembered.js';
import type { Repository } from '../../store/repository.js';
import type { Differences } from '../../store/versions/differences.js';
import { readRanges, readWorktree, uncommittedIn } from './read-sources.js';

// Works out what is in flight, once something has moved. Whatever depends only on commits is remembered.

/** A worktree's workspace folder, and a hash that differs once any of its files does. */
export interface WorktreeState extends OtherWorktree {
  dir: string;
  files: string;
}

export interface Survey {
  flight: InFlight[];
  claims: SharedClaim[];
  broken: { where: string; paths: string[] }[];
}

interface Found {
  facts: Fact[];
  broken: string[];
}

/** A branch that imports a whole backlog should not slow every command here. */
const MOST_NEW_ISSUES = 200;

const shortName = (ref: string) => ref.replace(/^refs\/(heads|remotes)\//, '');

function foundIn({ changes, broken }: Differences): Found {
  const tooMany = new Set(changes.filter(({ before }) => !before).slice(MOST_NEW_ISSUES));
  return { facts: changes.filter((change) => !tooMany.has(change)).flatMap(factsOf), broken };
}

/** A branch that a worktree is on is read there, with what is not committed yet. */
function branchesOf(repo: Repository, refs: Refs, oldest: string | null, memo: Memo) {
  const remote = once(() => followedRemote(repo.root, refs.ref));
  const checkedOut = new Set([refs, ...refs.worktrees].map(({ ref }) => ref));
  const isSource = (ref: string) =>
    ref.startsWith('refs/heads/')
      ? !checkedOut.has(ref)
      : ref.startsWith('refs/remotes/') && ref.startsWith(`refs/remotes/${remote()}/`) && !ref.endsWith('/HEAD');
  const tips = oldest ? [...refs.tips].filter(([ref, tip]) => isSource(ref) && tip !== refs.head) : [];
  const dates = memo.all(
    tips.map(([, tip]) => tip),
    (tip) => `date ${tip}`,
    (missing) => {
      const commits = describeCommits(repo.root, missing);
      return missing.map((tip) => commits.get(tip)?.at ?? null);
    },
  );
  return tips.flatMap(([ref, tip], i) => {
    const at = dates[i];
    return at && at >= oldest! ? { where: shortName(ref), at, tip } : [];
  });
}

/** Answers where a commit parted from ours. Null for a history that is unrelated. */
function mergeBases({ root }: Repository, head: string, tips: string[], memo: Memo) {
  const ahead = graphOf(root, tips, head);
  return memoize((tip: string) => {
    const shared = [...ancestorsIn(ahead, tip)].filter((commit) => !ahead.has(commit)).sort();
    if (shared.length < 2) return shared[0] ?? null;
    return memo.one(`base ${tip} ${shared.join(' ')}`, () => commonAncestor(root, [head, tip]));
  });
}

/** Answers which changes our own history has made since one of `bases`. */
function heldSince(repo: Repository, head: string, bases: string[], memo: Memo): (base: string) => Set<string> {
  const behind = [...new Set(bases)].filter((base) => base !== head);
  const ours: Parents = behind.length
    ? graphOf(repo.root, [head], commonAncestor(repo.root, behind))
    : new Map<string, string[]>();
  const steps = [...ours].flatMap(([tip, [base]]) => (base ? { base, tip } : []));
  const keysOf = ({ changes }: Differences) => changes.flatMap(factsOf).map(({ key }) => key);
  const keys = memo.all(
    steps,
    ({ tip }) => `keys ${tip}`,
    (missing) => readRanges(repo, missing, keysOf),
  );
  return memoize((base) => {
    const older = ancestorsIn(ours, base);
    return new Set(steps.flatMap(({ tip }, i) => (older.has(tip) ? [] : keys[i]!)));
  });
}

/** Null for one that has nothing since `base`. */
function foundInWorktree({ root, dir, head, files }: WorktreeState, base: string, memo: Memo) {
  const state = `${root} ${head} ${files}`;
  const uncommitted = memo.one(`uncommitted ${state}`, () => uncommittedIn(dir));
  if (base === head && !uncommitted.length) return null;
  return memo.one(`worktree ${base} ${state}`, () => {
    const differences = readWorktree(dir, base, uncommitted);
    return { ...foundIn(differences), at: differences.at };
  });
}

/** `oldest` is the earliest time at which a branch's tip still counts. With null, no branch does. */
export function survey(repo: Repository, refs: Refs, worktrees: WorktreeState[], oldest: string | null): Survey {
  const head = refs.head!;
  const memo = new Memo(repo, 'commits');
  const all = branchesOf(repo, refs, oldest, memo);
  const baseOf = mergeBases(repo, head, [...all.map(({ tip }) => tip), ...worktrees.map((each) => each.head)], memo);

  const branches = all.flatMap((branch) => {
    const base = baseOf(branch.tip);
    return base && base !== branch.tip ? { ...branch, base } : [];
  });
  const inBranches = memo
    .all(
      branches,
      ({ base, tip }) => `facts ${base} ${tip}`,
      (missing) => readRanges(repo, missing, foundIn),
    )
    .map((found, i) => ({ ...branches[i]!, ...found, isWorktree: false }));
  const inWorktrees = worktrees.flatMap((worktree) => {
    const { root, ref } = worktree;
    const base = baseOf(worktree.head);
    // A worktree can be removed while it is being read.
    const found = base && unlessFailing(() => foundInWorktree(worktree, base, memo));
    return found ? { ...found, base, where: ref ? shortName(ref) : root, isWorktree: true } : [];
  });

  const sources = [...inWorktrees, ...inBranches];
  const telling = sources.filter(({ facts }) => facts.length);
  const held = heldSince(
    repo,
    head,
    telling.map(({ base }) => base),
    memo,
  );
  memo.save();
  return {
    flight: countedOnce(
      telling.map(({ where, at, isWorktree, facts, base }) => ({
        where,
        at,
        isWorktree,
        facts: notArrived(facts, held(base)),
      })),
    ),
    claims: sharedClaims(repo, refs.tips),
    broken: sources.flatMap(({ where, broken }) => (broken.length ? { where, paths: broken } : [])),
  };
}
