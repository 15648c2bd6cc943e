import type { Side } from '../merge/markers.js';
import { SudocodeError } from '../model/errors.js';
import { pause } from '../model/pause.js';
import { Cache, isDamaged, type CacheUse } from './cache/cache.js';
import type { View } from './cache/view.js';
import { catchUp, type CatchUpRequest } from './catch-up.js';
import { planResolution } from './conflicts/plan-resolution.js';
import type { Resolution } from './conflicts/resolution.js';
import { noteUnstaged } from './conflicts/unstaged.js';
import { writeOverlay } from './files/file-batch.js';
import { finishInterrupted } from './files/journal.js';
import { ChangedMeanwhile } from './files/on-disk.js';
import { Bases } from './local/bases.js';
import { readLocalClaims } from './local/claims.js';
import { giveBack, givenBackIn } from './local/giving-back.js';
import { takeWriteLock } from './local/write-lock.js';
import { NeedsFetch, offline } from './offline.js';
import { cannotWrite, gitWarning, isGitFailure, warnOfProblems, type StoreOptions } from './options.js';
import { POLICIES, type Policy, type PolicyName } from './policy.js';
import type { Step } from './reconcile/plan.js';
import type { StoredFiles } from './stored-files.js';
import { Transaction } from './transaction.js';
import { withoutHistory } from './without-git.js';

// A session is one command's passage through the store: catch up with the files, do the work, commit.
// Only a read that finds nothing changed does without one: see store.ts.

export interface SessionRequest extends Pick<CatchUpRequest, 'unsaved' | 'sync'> {
  policy: PolicyName;
  /** Under a policy that resolves: the side to take where both changed a setting or a template. */
  prefer?: Side | undefined;
}

/** What the work is given. */
export interface Session {
  view: View;
  files: StoredFiles;
  transaction: Transaction;
  /** What catching up did, or would do. */
  steps: Step[];
  /** Under a policy that answers: the files in conflict. While there are any, `view` shows the merge as it would be resolved. */
  unmerged: string[];
  /** Under a policy that resolves: what was merged, and what is `stuck` for a person to finish. */
  resolution: Resolution | null;
}

/** It may run more than once, so all its effects must go through the transaction. */
export type Work<T> = (session: Session) => T;

type UnderPolicy = Omit<SessionRequest, 'policy'> & { policy: Policy };

const MOST_TRIES = 12;
const MOST_FETCHES = 100;
const GIT_WAIT_MS = 1000;

export function runSession<T>(store: StoreOptions, request: SessionRequest, work: Work<T>): T {
  const policy: Policy = POLICIES[request.policy];
  const options = policy.whenUnmerged === 'resolve' ? notingWrites(store) : store;
  const run = (policy: Policy, use: CacheUse, repo = store.repo) =>
    untilFilesHoldStill({ ...options, repo }, { ...request, policy }, use, work);
  try {
    if (policy.keeps === 'nothing') return run(policy, 'rolled-back');
    return fetchingBetweenTries(() => underWriteLock(store, policy, () => run(policy, 'kept')));
  } catch (error) {
    // On a read-only checkout or a full disk, all but a write still gets its answer.
    const isWrite = policy.keeps === 'files' && policy.writesOut === 'all';
    if (cannotWrite(error) && !isWrite) return run({ ...policy, keeps: 'nothing' }, 'copy');
    if (!isGitFailure(error) || !store.repo || policy.writesOut === 'all') throw error;
    const answer = run({ ...policy, keeps: 'nothing' }, 'copy', withoutHistory(store.repo, store.dir));
    store.warn(gitWarning(error));
    return answer;
  }
}

/** What a partial clone turns out to lack is fetched while the lock is free. */
function fetchingBetweenTries<T>(locked: () => T): T {
  for (let tries = 1; ; tries++) {
    try {
      return locked();
    } catch (error) {
      if (!(error instanceof NeedsFetch) || tries === MOST_FETCHES) throw error;
      error.fetch();
    }
  }
}

const notingWrites = (store: StoreOptions): StoreOptions => ({
  ...store,
  beforeWrite(path) {
    noteUnstaged(store.dir, [path]);
    store.beforeWrite?.(path);
  },
});

function underWriteLock<T>(store: StoreOptions, { keeps }: Policy, run: () => T): T {
  waitForGit(store);
  const lock = takeWriteLock(store.dir);
  try {
    if (keeps === 'files' && finishInterrupted(store.dir))
      store.warn({ message: 'An earlier command was cut short, and is now finished.', hint: null });
    return offline('stop', run);
  } finally {
    lock.close();
  }
}

/** Halfway through a checkout, git's writes look like hand edits. A lock that stays is a hook's, or stale. */
function waitForGit({ repo }: StoreOptions): void {
  for (let waited = 0; waited < GIT_WAIT_MS && repo?.isBusy(); waited += 25) pause(25);
}

/** Writes the merged files, once and before the tries: a second plan would find no conflict. Staging them is the caller's job. */
function resolveMerge(store: StoreOptions, { policy, prefer }: UnderPolicy): Resolution | null {
  const { whenUnmerged, keeps } = policy;
  if (whenUnmerged !== 'resolve') return null;
  const resolution = planResolution(store.dir, store.repo, prefer);
  if (keeps !== 'files') return resolution;
  // All at once, since the journal may finish these writes without us.
  noteUnstaged(store.dir, [...resolution.files.keys()]);
  writeOverlay(store.dir, resolution.files, store.now(), store.beforeWrite);
  return resolution;
}

/** Editors take no lock, so the three steps start again if a file changes under them. So they do if the cache is damaged. */
function untilFilesHoldStill<T>(store: StoreOptions, request: UnderPolicy, use: CacheUse, work: Work<T>): T {
  const resolution = resolveMerge(store, request);
  let isCacheDamaged = false;
  for (let tries = 1; tries <= MOST_TRIES; tries++) {
    const bases = new Bases(store.dir);
    const cache = Cache.forSession(store, use, isCacheDamaged);
    // If it keeps happening, the signatures have missed a change.
    const rereadsAll = tries > MOST_TRIES / 2;
    try {
      return passThrough(store, { ...request, resolution, rereadsAll, cache, bases }, work);
    } catch (error) {
      const canTryAgain = error instanceof ChangedMeanwhile || (isDamaged(error) && !isCacheDamaged);
      if (!canTryAgain) throw error;
      isCacheDamaged = isDamaged(error);
    } finally {
      cache.close();
      bases.close();
    }
  }
  throw new SudocodeError(
    'busy',
    'The workspace files keep changing while they are being read.',
    'Try again in a moment.',
  );
}

function passThrough<T>(store: StoreOptions, request: CatchUpRequest, work: Work<T>): T {
  // 1. Catch up. What that writes is committed at once, so that work that fails does not undo it.
  const { changeset, steps, unmerged, keeps } = catchUp(store, request);

  // 2. Work.
  const transaction = new Transaction(
    changeset,
    changeset.now,
    (id) => !store.repo || readLocalClaims(store.repo).claims.get(id)?.here === true,
  );
  const { view, files } = transaction;
  const result = work({ view, files, transaction, steps, unmerged, resolution: request.resolution });
  warnOfProblems(store, view);

  // 3. Commit. Even a read may have added to the cache, by locating an anchor.
  if (keeps === 'cache') request.cache.commit();
  if (keeps === 'files') giveBack(store.repo, givenBackIn(transaction.commit()));
  return result;
}
