import { branchOf, dirtyFiles, headOf, unmergedFiles } from '../../git/commits.js';
import { changesBetween } from '../../git/diffs.js';
import { pendingCommand } from '../../git/staging.js';
import { workInSubmodules } from '../../git/submodules.js';
import { runPostMergeHook, withAncestor } from '../../git/worktrees.js';
import { metByAttempts } from '../../model/attempt.js';
import { SudocodeError, unlessFailing } from '../../model/errors.js';
import { clip, oneLine } from '../../model/wording.js';
import { attemptsIn } from '../../store/local/attempts.js';
import { addNotes } from '../../store/local/worktree-notes.js';
import type { WorkDone } from '../closing/finishing.js';
import type { Updated } from '../entities/update.js';
import { specsImplementedBy } from '../lookup/family.js';
import { advanceCheckout } from '../project/advance-checkout.js';
import { repoOf, siblingProject, type Project } from '../project/project.js';
import { commitLeftovers } from './commit-leftovers.js';
import { refuseIfDropped } from './dropped.js';
import { lastLanded } from './landed.js';
import { landingWarnings } from './landing-warnings.js';
import { inScratch, squashed } from './squash-in-scratch.js';
import {
  dropWithItsBranch,
  folderOf,
  nestedIn,
  refuseFromInside,
  refuseWhileRunning,
  syncedIssueIn,
  worktreeOf,
  type Approve,
  type Worktree,
} from './worktrees.js';
import { refuseOthersWork, checkContents } from './check-contents.js';

export interface MergedWorktree {
  success: true;
  id: string;
  title: string;
  branch: string;
  commit: string;
  files: string[];
  unblocked: Updated['unblocked'];
  /** What is amiss with the closing, such as a run that failed. */
  warnings: string[];
  /** False when the worktree is locked, or holds something that git has not taken. */
  removed: boolean;
  /** An earlier merge had landed all of it, and this one made no commit. */
  already?: true;
}

const ATTEMPTS = 5;
export const PROTECTED = ['main', 'master', 'develop'];

export const commitMessage = ({ id, title }: { id: string; title: string }) => `${clip(oneLine(title), 100)} (${id})`;

/** The branch that work would land on. */
export function targetBranch(project: Project): string {
  const repo = repoOf(project);
  const [branch, pending] = [branchOf(repo.root), pendingCommand(repo)];
  if (pending || unmergedFiles(repo.root).length)
    throw new SudocodeError(
      'unmerged',
      'Git is in the middle of a merge here.',
      `Finish it${pending ? ` with \`${pending}\`` : ''} first.`,
    );
  if (!branch) throw new SudocodeError('detached', 'No branch is checked out to merge into.', 'Switch to one first.');
  return branch;
}

/** The work has landed by now, so a worktree that cannot go is no failure. */
export function cleanUp(root: string, worktree: Worktree, tip: string): boolean {
  const { path } = worktree;
  const remove = () => {
    if (headOf(path) !== tip || dirtyFiles(path).length || nestedIn(worktree).length || workInSubmodules(path).length)
      return false;
    dropWithItsBranch(root, { ...worktree, head: tip });
    return true;
  };
  return unlessFailing(remove) ?? false;
}

export async function workIn(project: Project, { id, path }: Worktree): Promise<WorkDone> {
  const there = siblingProject(project, path);
  const specs = await there.store.read((view) =>
    view
      .findAll([id])
      .flatMap((issue) => specsImplementedBy(view, issue))
      .map((spec) => view.entity(spec)!),
  );
  const met = metByAttempts(attemptsIn(there.dir)) ?? null;
  return { rules: project, dir: there.dir, specs: new Map(specs.map((spec) => [spec.id, spec])), met };
}

/** For a caller that holds the issue's run lock, or has made sure that nobody does. */
export async function squashOntoBranch(
  project: Project,
  worktree: Worktree,
  message?: string,
  approve?: Approve,
): Promise<MergedWorktree> {
  const { id } = worktree;
  const { root } = project.repo!;
  refuseFromInside(project, worktree);
  const branch = targetBranch(project);
  const title = (await syncedIssueIn(project, worktree))?.title ?? id;
  const text = message ?? commitMessage({ id, title });
  refuseOthersWork(project, worktree, branch);
  checkContents(project, worktree);
  await refuseIfDropped(project, worktree);
  const tip = commitLeftovers(worktree, text);
  approve?.({ ...worktree, head: tip });
  const finish = ({
    commit,
    unblocked,
    warnings,
  }: Pick<MergedWorktree, 'commit' | 'unblocked' | 'warnings'>): MergedWorktree => {
    const files = changesBetween(root, `${commit}^`, commit).map((change) => change.path);
    const removed = cleanUp(root, worktree, tip);
    return { success: true, id, title, branch, commit, files, unblocked, warnings, removed };
  };
  const landed = lastLanded(project, worktree);
  // Carries any hand edit into both copies, so that both are merged alike.
  const syncHandEdits = () => project.store.catchUp();
  await syncHandEdits();
  if (landed?.tip === tip) return { ...finish({ commit: landed.commit, unblocked: [], warnings: [] }), already: true };

  const work = await workIn(project, worktree);
  const doubts = await landingWarnings(project, worktree);
  for (let tries = 0; tries < ATTEMPTS; tries++) {
    const parent = headOf(root)!;
    const start = landed ? withAncestor(root, parent, landed.tip) : parent;
    const squash = await inScratch(project, start, (scratch) =>
      squashed(scratch, { worktree, tip, branch, parent, message: text, work }),
    );
    const { commit } = squash;
    addNotes(folderOf(project, worktree), { squashes: [...(landed ? [landed] : []), { tip, commit }] });
    await syncHandEdits();
    if (!advanceCheckout({ ...project, repo: project.repo! }, parent, commit)) continue;
    doubts.push(...runPostMergeHook(root));
    await syncedIssueIn(project, worktree);
    return finish({ ...squash, warnings: [...new Set([...squash.warnings, ...doubts])] });
  }
  throw new SudocodeError('busy', `${branch} keeps moving.`, 'Merge again in a moment.');
}

/** Squashes an issue's worktree onto the current branch, and closes the issue in that commit. */
export async function mergeWorktree(
  project: Project,
  typed: string,
  message?: string,
  approve?: Approve,
): Promise<MergedWorktree> {
  const worktree = await worktreeOf(project, typed);
  refuseWhileRunning(worktree);
  return squashOntoBranch(project, worktree, message, approve).catch((error: unknown) => {
    if (error instanceof SudocodeError && error.code === 'conflict')
      addNotes(folderOf(project, worktree), { conflict: error.message });
    throw error;
  });
}
