import fs from 'node:fs';
import { join } from 'node:path';
import { branchFor, isEntityPath, uniqueName } from '../../formats/file-names.js';
import { commitNamed, headOf, isAncestor, mergeBase, stagedOnly } from '../../git/commits.js';
import { changesBetween, WORKING } from '../../git/diffs.js';
import { findRepository } from '../../git/find-repository.js';
import { unpushedSubmodules, workInSubmodules } from '../../git/submodules.js';
import { isEmptyFolder } from '../../git/worktrees.js';
import { mergeEntity } from '../../merge/merge-entity.js';
import { changedFields, fieldValue, withField } from '../../model/entity.js';
import { SudocodeError } from '../../model/errors.js';
import { sameJson } from '../../model/json.js';
import { isActive, placeWords, STARTED_KEY } from '../../model/standing.js';
import { someOf } from '../../model/wording.js';
import type { Revision } from '../../planning/flight.js';
import type { View } from '../../store/cache/view.js';
import { isInWorkspace, isWorkspace } from '../../store/files/layout.js';
import { endClaims, readLocalClaims } from '../../store/local/claims.js';
import { lastPush, notesOf } from '../../store/local/worktree-notes.js';
import { Transaction } from '../../store/transaction.js';
import { changesIn, comparisonWithCheckout } from '../../store/versions/changes.js';
import { isJsonl } from '../../store/versions/contents.js';
import { tellRemote } from '../claims/shared-claims.js';
import { readWithFlight } from '../flight/in-flight.js';
import type { Project } from '../project/project.js';
import { lastLanded } from './landed.js';
import {
  dropWithItsBranch,
  findWorktree,
  folderOf,
  nestedIn,
  refuseFromInside,
  refuseIfLocked,
  refuseWhileRunning,
  SET_BY_CLAIMING,
  syncedIssueIn,
  worktreeOf,
  type Approve,
  type Worktree,
} from './worktrees.js';

/** What was saved from a worktree that is removed. */
export interface BroughtHome {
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
  if (!before) return after.kind === 'issue' || sameJson(view.entity(after), after);
  const isBroughtHome = (name: string) => name === 'feedback' && view.find(after.id, after.kind);
  const ours = view.entity(after);
  const isHere = (name: string) => ours && sameJson(fieldValue(ours, name), fieldValue(after, name));
  return changedFields(before, after).every(
    (name) => isBroughtHome(name) || isHere(name) || (after.id === id && SET_BY_CLAIMING.includes(name)),
  );
}

/** The paths, and the ids of entities, that hold work which would go with the worktree. */
async function workAtRisk(
  project: Project,
  worktree: Worktree,
  base: string,
  { revisions, broken }: ReturnType<typeof revisionsIn>,
) {
  const { path } = worktree;
  const { prefix } = project.repo!;
  const outside = [...nestedIn(worktree), ...workInSubmodules(path)];

  const holdsEntities = (file: string) => {
    const name = file.slice(prefix.length + 1);
    return (
      isInWorkspace(prefix, file) && (isEntityPath(name) || isJsonl({ path: name })) && fs.existsSync(join(path, file))
    );
  };
  const changedSince = (commit: string) => changesBetween(path, commit, WORKING).map((change) => change.path);
  // A file that reads as it does here is not lost, however it got here.
  const unlikeOurs = new Set(changedSince(headOf(project.root)!));
  const files = changedSince(base).filter((file) => unlikeOurs.has(file) && !holdsEntities(file));
  const unsafe = await project.store.read((view) => revisions.filter((each) => !isSafe(view, worktree, each)));
  const staged = stagedOnly(path).filter((file) => !holdsEntities(file));
  return [...new Set([...outside, ...files, ...staged, ...broken, ...unsafe.map(({ after }) => after.id)])];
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

/** The last commit of the worktree whose work this checkout has. */
function lastShared(project: Project, worktree: Worktree): string {
  const { path, head } = worktree;
  const merged = mergeBase(path, head, headOf(project.root)!) ?? head;
  const landed = lastLanded(project, worktree)?.tip;
  return landed && !isAncestor(path, landed, merged) ? landed : merged;
}

function howToKeep(project: Project, worktree: Worktree): string {
  const { id, path, head } = worktree;
  const [unpushed] = unpushedSubmodules(path);
  if (unpushed) return `Pushing the commits in ${unpushed} keeps it`;
  const push = lastPush(notesOf(folderOf(project, worktree)));
  if (!push) return `\`sudocode worktree merge ${id}\` keeps it`;
  const awaitsMerge = push.tip === head && lastLanded(project, worktree)?.tip !== head;
  return awaitsMerge
    ? `Merging ${push.to} on the host and pulling keeps it`
    : `\`sudocode worktree push ${id}\` keeps it`;
}

/** Throws unless the worktree can go. Returns what it has done to specs and issues. */
export async function removable(project: Project, worktree: Worktree, force = false) {
  const { id, head } = worktree;
  refuseFromInside(project, worktree);
  refuseWhileRunning(worktree);
  refuseIfLocked(project.root, worktree);
  const dir = folderOf(project, worktree);
  if (isWorkspace(dir)) await syncedIssueIn(project, worktree);
  const base = lastShared(project, worktree);
  const changes = revisionsIn(dir, base, head);
  const work = force ? [] : await workAtRisk(project, worktree, base, changes);
  if (work.length)
    throw new SudocodeError(
      'unmerged_work',
      `The worktree of ${id} has work that is not merged: ${someOf(work)}.`,
      `${howToKeep(project, worktree)}, and \`sudocode worktree remove ${id} --force\` drops it.`,
    );
  return changes;
}

/** Its claim ends with it. Its feedback, and the issues that it filed, come to this checkout first. */
export async function removeWorktree(project: Project, typed: string, force = false, approve?: Approve) {
  const left = join(project.dir, 'worktrees', uniqueName(typed));
  if (isEmptyFolder(left) && !findWorktree(project, typed)) {
    fs.rmSync(left, { recursive: true });
    return {
      success: true,
      id: typed,
      path: left,
      kept_branch: null,
      brought_home: { feedback: 0, issues: [] },
      still_held: null,
    };
  }
  const worktree = await worktreeOf(project, typed);
  approve?.(worktree);
  const { id, path, head } = worktree;
  const repo = project.repo!;
  const dir = folderOf(project, worktree);
  const changes = await removable(project, worktree, force);

  // A write would have the JSONL catch up, and so leave something to commit.
  const brought_home = changes.revisions.length
    ? await project.store.write((transaction) => bringHome(transaction, changes.revisions))
    : { feedback: 0, issues: [] };
  const isClosed = await project.store.read((view) => view.find(id, 'issue')?.status === 'closed');
  const isFinished = isClosed || lastPush(notesOf(dir))?.tip === head;
  // The shared claim of finished work lasts until its closing is on the default branch.
  const given = isFinished ? [] : [...readLocalClaims(repo).claims.values()].filter((claim) => claim.worktree === path);
  endClaims(
    repo,
    given.map(({ id, claimed_at }) => ({ id, since: claimed_at, how: 'given back' })),
  );
  dropWithItsBranch(project.root, worktree);
  await tellRemote(project);
  const kept_branch = commitNamed(project.root, `refs/heads/${branchFor(id)}`) && branchFor(id);
  const holder = await readWithFlight(project, (view) => view.findAll([id]).map((issue) => view.standingOf(issue))[0]);
  const still_held = holder?.place && !holder.landedOn ? placeWords(holder.place) : null;
  return { success: true, id, path, kept_branch, brought_home, still_held };
}
