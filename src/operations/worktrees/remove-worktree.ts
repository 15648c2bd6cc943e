import fs from 'node:fs';
import { join } from 'node:path';
import { commitNamed, dirtyFiles, headOf, mergeBase } from '../../git/commits.js';
import { workInSubmodules } from '../../git/submodules.js';
import { joined } from '../../model/answers.js';
import { changedFields, type Feedback } from '../../model/entity.js';
import { explain, SudocodeError } from '../../model/errors.js';
import { threadKey, type Fact } from '../../model/flight.js';
import { sameJson } from '../../model/json.js';
import { someOf } from '../../model/wording.js';
import { factsOf, type EntityChange } from '../../planning/flight.js';
import { isWorkspace } from '../../store/files/layout.js';
import { Transaction } from '../../store/transaction.js';
import { tellingPaths, type Differences } from '../../store/versions/differences.js';
import { readWorktree } from '../flight/read-sources.js';
import { ClaimsRemote } from '../claims/shared-claims.js';
import type { Project } from '../project/project.js';
import {
  branchFor,
  dropWithItsBranch,
  folderOf,
  issueIn,
  lastLanded,
  nestedIn,
  refuseFromInside,
  refuseIfLocked,
  refuseWhileRunning,
  SET_BY_CLAIMING,
  unmergedWork,
  worktreeOf,
  type Worktree,
} from './worktrees.js';

/** What was saved from a worktree that is removed. */
interface BroughtHome {
  feedback: number;
  issues: string[];
}

/** Whether nothing of the change is lost with the worktree: it is only the claim, or it is brought home. */
function isSafe({ id }: Worktree, { before, after }: EntityChange): boolean {
  if (!before) return after.kind === 'issue';
  return changedFields(before, after).every(
    (name) => name === 'feedback' || (after.id === id && SET_BY_CLAIMING.includes(name)),
  );
}

/** The paths, and the ids of entities, that hold work which would go with the worktree. */
async function workAtRisk(project: Project, worktree: Worktree, { changes, broken }: Differences): Promise<string[]> {
  const { path } = worktree;
  const { prefix } = project.repo!;
  const outside = [...nestedIn(worktree), ...workInSubmodules(path).map((each) => each.path)];
  if (lastLanded(project, worktree)?.tip === worktree.head && !dirtyFiles(path).length) return outside;
  const holdsEntities = (file: string) =>
    file.startsWith(`${prefix}/`) &&
    tellingPaths([file.slice(prefix.length + 1)]).length > 0 &&
    fs.existsSync(join(path, file));
  const files = (await unmergedWork(project, worktree))
    .map((change) => change.path)
    .filter((file) => !holdsEntities(file));
  return [
    ...outside,
    ...files,
    ...broken,
    ...changes.filter((change) => !isSafe(worktree, change)).map(({ after }) => after.id),
  ];
}

/** Stores here the issues that the worktree filed, and the feedback and replies that it gave. */
function bringHome(transaction: Transaction, facts: Fact[]): BroughtHome {
  const { view } = transaction;
  const brought: BroughtHome = { feedback: 0, issues: [] };
  for (const fact of facts) {
    const holder = view.entity(fact);
    if (fact.type === 'issue' && !holder) {
      // The work that it may have done on them goes with it.
      const isStarted = ['in_progress', 'needs_review'].includes(fact.issue.status!);
      brought.issues.push(transaction.put(isStarted ? { ...fact.issue, status: 'open' } : fact.issue).id);
    }
    if (!holder) continue;
    const withFact = (item: Feedback) =>
      fact.type === 'reply' && threadKey(item) === fact.thread
        ? joined(item, [{ replies: [fact.reply], closings: [] }])
        : item;
    const isNew = fact.type === 'feedback' && !holder.feedback.some(({ id }) => id === fact.item.id);
    const feedback = [...holder.feedback.map(withFact), ...(isNew ? [fact.item] : [])];
    if (sameJson(feedback, holder.feedback)) continue;
    transaction.put({ ...holder, feedback });
    brought.feedback++;
  }
  return brought;
}

/** Its claim ends with it. Its feedback, and the issues that it filed, come to this checkout first. */
export async function removeWorktree(project: Project, typed: string, force = false) {
  const worktree = await worktreeOf(project, typed);
  const { id, path, head } = worktree;
  refuseFromInside(project, worktree);
  refuseWhileRunning(worktree);
  refuseIfLocked(project.root, worktree);
  const dir = folderOf(project, worktree);
  // Carries any hand edit there into the files that git sees.
  if (isWorkspace(dir)) await issueIn(project, worktree);
  const base = lastLanded(project, worktree)?.tip ?? mergeBase(path, headOf(project.root)!, head) ?? head;
  const differences = readWorktree(dir, base);
  const work = force ? [] : await workAtRisk(project, worktree, differences);
  if (work.length)
    throw new SudocodeError(
      'unmerged_work',
      `The worktree of ${id} has work that is not merged: ${someOf(work)}.`,
      `\`sudocode worktree merge ${id}\` keeps it, and --force drops it.`,
    );

  const brought_home = await project.store.write((transaction) =>
    bringHome(transaction, differences.changes.flatMap(factsOf)),
  );
  dropWithItsBranch(project.root, worktree);
  try {
    const remote = ClaimsRemote.of(project);
    if (remote?.claimOf(id)?.isOurs) remote.release(id);
  } catch (error) {
    project.warn({ message: explain(error).message, hint: `Run \`sudocode release ${id}\` when that is mended.` });
  }
  const kept_branch = commitNamed(project.root, `refs/heads/${branchFor(id)}`) && branchFor(id);
  return { success: true, id, path, kept_branch, brought_home };
}
