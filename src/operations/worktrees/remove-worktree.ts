import fs from 'node:fs';
import { join } from 'node:path';
import { isEntityPath } from '../../formats/file-names.js';
import { commitNamed, dirtyFiles, headOf, mergeBase } from '../../git/commits.js';
import { findRepository } from '../../git/find-repository.js';
import { workInSubmodules } from '../../git/submodules.js';
import { mergeEntity } from '../../merge/merge-entity.js';
import { changedFields, withField } from '../../model/entity.js';
import { SudocodeError } from '../../model/errors.js';
import { sameJson } from '../../model/json.js';
import { isActive, STARTED_KEY } from '../../model/standing.js';
import { someOf } from '../../model/wording.js';
import type { Revision } from '../../planning/flight.js';
import type { View } from '../../store/cache/view.js';
import { isWorkspace } from '../../store/files/layout.js';
import { endClaims, readLocalClaims } from '../../store/local/claims.js';
import { Transaction } from '../../store/transaction.js';
import { changesIn, comparisonWithCheckout } from '../../store/versions/changes.js';
import { isJsonl } from '../../store/versions/contents.js';
import { tellRemote } from '../claims/shared-claims.js';
import type { Project } from '../project/project.js';
import {
  branchFor,
  dropWithItsBranch,
  folderOf,
  lastLanded,
  nestedIn,
  refuseFromInside,
  refuseIfLocked,
  refuseWhileRunning,
  SET_BY_CLAIMING,
  syncedIssueIn,
  unmergedWork,
  worktreeOf,
  type Worktree,
} from './worktrees.js';

/** What was saved from a worktree that is removed. */
interface BroughtHome {
  feedback: number;
  issues: string[];
}

/** What a worktree has done to specs and issues since `base`, and the files there that cannot be read. */
function revisionsIn(dir: string, base: string, head: string): { revisions: Revision[]; broken: string[] } {
  const there = findRepository(dir)!;
  const all = [...changesIn(there, [comparisonWithCheckout(there, base, head)])].map(([, change]) => change);
  return {
    revisions: all.flatMap((change) =>
      'after' in change && change.after ? { before: change.before?.entity ?? null, after: change.after.entity } : [],
    ),
    broken: all.flatMap((change) => ('unreadable' in change ? change.unreadable : [])),
  };
}

/** Whether nothing of the change is lost with the worktree: it is only the claim, or it is brought home. */
function isSafe(view: View, { id }: Worktree, { before, after }: Revision): boolean {
  if (!before) return after.kind === 'issue';
  const isBroughtHome = (name: string) => name === 'feedback' && view.find(after.id, after.kind);
  return changedFields(before, after).every(
    (name) => isBroughtHome(name) || (after.id === id && SET_BY_CLAIMING.includes(name)),
  );
}

/** The paths, and the ids of entities, that hold work which would go with the worktree. */
async function workAtRisk(project: Project, worktree: Worktree, { revisions, broken }: ReturnType<typeof revisionsIn>) {
  const { path } = worktree;
  const { prefix } = project.repo!;
  const outside = [...nestedIn(worktree), ...workInSubmodules(path).map((each) => each.path)];
  if (lastLanded(project, worktree)?.tip === worktree.head && !dirtyFiles(path).length) return outside;
  const holdsEntities = (file: string) => {
    const name = file.slice(prefix.length + 1);
    return (
      file.startsWith(`${prefix}/`) &&
      (isEntityPath(name) || isJsonl({ path: name })) &&
      fs.existsSync(join(path, file))
    );
  };
  const files = unmergedWork(project, worktree)
    .map((change) => change.path)
    .filter((file) => !holdsEntities(file));
  const unsafe = await project.store.read((view) => revisions.filter((each) => !isSafe(view, worktree, each)));
  return [...outside, ...files, ...broken, ...unsafe.map(({ after }) => after.id)];
}

/** Stores here the issues that the worktree filed, and all that it did to feedback, short of deleting any. */
function bringHome(transaction: Transaction, revisions: Revision[]): BroughtHome {
  const brought: BroughtHome = { feedback: 0, issues: [] };
  for (const { before, after } of revisions) {
    const ours = transaction.view.entity(after);
    if (ours) {
      const theirs = [
        ...after.feedback,
        ...(before?.feedback.filter(({ id }) => !after.feedback.some((item) => item.id === id)) ?? []),
      ];
      const { feedback } = mergeEntity({ ...ours, feedback: before?.feedback ?? [] }, ours, {
        ...ours,
        feedback: theirs,
      }).entity!;
      brought.feedback += feedback.filter((item) => !ours.feedback.some((own) => sameJson(own, item))).length;
      transaction.put({ ...ours, feedback });
    } else if (!before && after.kind === 'issue') {
      // The work that it may have done on them goes with it.
      const issue = isActive({ state: after.status })
        ? withField({ ...after, status: 'open' }, STARTED_KEY, null)
        : after;
      brought.issues.push(transaction.put(issue).id);
      brought.feedback += after.feedback.length;
    }
  }
  return brought;
}

/** Its claim ends with it. Its feedback, and the issues that it filed, come to this checkout first. */
export async function removeWorktree(project: Project, typed: string, force = false) {
  const worktree = await worktreeOf(project, typed);
  const { id, path, head } = worktree;
  const repo = project.repo!;
  refuseFromInside(project, worktree);
  refuseWhileRunning(worktree);
  refuseIfLocked(project.root, worktree);
  const dir = folderOf(project, worktree);
  if (isWorkspace(dir)) await syncedIssueIn(project, worktree);
  const base = lastLanded(project, worktree)?.tip ?? mergeBase(path, headOf(project.root)!, head) ?? head;
  const changes = revisionsIn(dir, base, head);
  const work = force ? [] : await workAtRisk(project, worktree, changes);
  if (work.length)
    throw new SudocodeError(
      'unmerged_work',
      `The worktree of ${id} has work that is not merged: ${someOf(work)}.`,
      `\`sudocode worktree merge ${id}\` keeps it, and --force drops it.`,
    );

  const { brought_home, isClosed } = await project.store.write((transaction) => ({
    brought_home: bringHome(transaction, changes.revisions),
    isClosed: transaction.view.find(id, 'issue')?.status === 'closed',
  }));
  // The shared claim of finished work lasts until its closing is on the default branch.
  const given = isClosed ? [] : [...readLocalClaims(repo).claims.values()].filter((claim) => claim.worktree === path);
  endClaims(
    repo,
    given.map(({ id, claimed_at }) => ({ id, since: claimed_at, how: 'given back' })),
  );
  dropWithItsBranch(project.root, worktree);
  await tellRemote(project);
  const kept_branch = commitNamed(project.root, `refs/heads/${branchFor(id)}`) && branchFor(id);
  return { success: true, id, path, kept_branch, brought_home };
}
