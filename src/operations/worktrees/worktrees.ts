import fs from 'node:fs';
import { basename, dirname, join, sep } from 'node:path';
import { branchFor, uniqueName } from '../../formats/file-names.js';
import { commitNamed, headOf, mergeBase, mergeHeadOf } from '../../git/commits.js';
import { changesBetween, patchBetween, WORKING, type FileStat } from '../../git/diffs.js';
import { findRepository } from '../../git/find-repository.js';
import { dropBranch, dropWorktree, gitWorktrees, lockOf, type GitWorktree } from '../../git/worktrees.js';
import { CLOSING_KEYS } from '../../model/closing.js';
import { changedFields } from '../../model/entity.js';
import { SudocodeError, unlessFailing } from '../../model/errors.js';
import type { InFlight } from '../../model/flight.js';
import { jsonlPath, KINDS } from '../../model/kinds.js';
import { shellWord } from '../../model/shell-words.js';
import { STARTED_KEY } from '../../model/standing.js';
import type { Summary } from '../../store/cache/view.js';
import { isRunning } from '../../store/local/runs.js';
import { notesOf } from '../../store/local/worktree-notes.js';
import type { Repository } from '../../store/repository.js';
import { entityAtCommit } from '../../store/versions/history.js';
import { entityInCheckout } from '../../store/versions/in-checkout.js';
import { resolveId } from '../lookup/resolve-id.js';
import { repoOf, siblingProject, type Project } from '../project/project.js';

/** The worktree that `worktree start` made for an issue. */
export interface Worktree extends GitWorktree {
  id: string;
  /** The workspace folder that it was started from, which keeps its run log. */
  home: string;
}

/** A last look at the work, just before it is merged or removed. It throws to stop that. */
export type Approve = (worktree: Worktree) => void;

/** By issue id, or by folder name once the issue is gone. They are known by their folders, since an agent may switch branches. */
export function worktreesIn(repo: Repository | null, ids: string[]): Map<string, Worktree> {
  if (!repo) return new Map();
  const folder = sep + join(repo.prefix, 'worktrees');
  const home = join(repo.root, folder);
  // Finding a worktree's repository repairs their link after a move.
  for (const name of unlessFailing(() => fs.readdirSync(home)) ?? [])
    unlessFailing(() => findRepository(join(home, name, '.sudocode')));
  const found = gitWorktrees(repo.root).filter(({ path }) => dirname(path).endsWith(folder));
  const idsByName = new Map((found.length ? ids : []).map((id) => [uniqueName(id), id]));
  return new Map(
    found.flatMap((worktree) => {
      const name = basename(worktree.path);
      const id = idsByName.get(name) ?? (worktree.branch === branchFor(name) || !worktree.branch ? name : null);
      return id ? [[id, { ...worktree, id, home: dirname(dirname(worktree.path)) }]] : [];
    }),
  );
}

/** Its `.sudocode` folder. */
export const folderOf = (project: Project, { path }: Worktree) => join(path, project.repo!.prefix);

/** Worktrees inside it, which would go with it. */
export const nestedIn = ({ path }: Worktree) =>
  gitWorktrees(path).flatMap((other) => (other.path.startsWith(path + sep) ? other.path : []));

export const findWorktree = (project: Project, id: string) => worktreesIn(project.repo, [id]).get(id);

export async function worktreeOf(project: Project, typed: string): Promise<Worktree> {
  const named = findWorktree(project, typed);
  if (named) return named;
  const { id } = await project.store.read((view) => resolveId(view, typed, 'issue'));
  const worktree = worktreesIn(repoOf(project), [id]).get(id);
  if (worktree) return worktree;
  throw new SudocodeError('no_worktree', `${id} has no worktree.`, `\`sudocode worktree start ${id}\` makes one.`);
}

/** Carries any hand edit in the worktree into the files that git sees, and returns the issue as it is there. */
export const syncedIssueIn = (project: Project, { id, path }: Worktree): Promise<Summary | undefined> =>
  siblingProject(project, path).store.read((view) => view.find(id, 'issue'));

/** The issue as its worktree has it, and its file. This only reads, so the worktree may be in use. */
export const issueIn = (project: Project, worktree: Worktree) =>
  entityInCheckout(folderOf(project, worktree), { kind: 'issue', id: worktree.id });

/** The tips that its work is to land on: the branch that it started on and, once it is pushed, that branch on the remote. */
export function baseTipsOf(project: Project, worktree: Worktree): string[] {
  const { path, home } = worktree;
  const { branch, upstream } = notesOf(folderOf(project, worktree));
  const local = (branch && commitNamed(path, `refs/heads/${branch}`)) || headOf(home)!;
  const remote = upstream && commitNamed(path, upstream);
  return remote && remote !== local ? [local, remote] : [local];
}

/** The last commit of the worktree that is not its own work. While its base is being merged in, its files have that already. */
export function baseOf(project: Project, worktree: Worktree): string {
  const { path, head, home } = worktree;
  // A run keeps one `Worktree` while its agent, or a merge, moves HEAD.
  const latest = mergeHeadOf(path) ?? headOf(path) ?? head;
  return mergeBase(path, latest, headOf(home)!, ...baseTipsOf(project, worktree)) ?? head;
}

/** What the worktree has that its home checkout lacks, apart from the claim. */
export function unmergedWork(project: Project, worktree: Worktree): FileStat[] {
  const base = baseOf(project, worktree);
  const changes = changesBetween(worktree.path, base, WORKING);
  const found = issueIn(project, worktree);
  if (!found) return changes;
  const { entity: issue, path } = found;
  const repo = findRepository(folderOf(project, worktree))!;
  const before = entityAtCommit(repo, { kind: 'issue', id: issue.id, path }, base);
  if (!before || changedFields(before, issue).some((name) => !SET_BY_CLAIMING.includes(name))) return changes;
  const { prefix } = repo;
  const isClaim = ({ path: changed, added, removed }: FileStat) =>
    changed === `${prefix}/${path}` || (changed === `${prefix}/${jsonlPath('issue')}` && added === 1 && removed === 1);
  return changes.filter((change) => !isClaim(change));
}

export const SET_BY_CLAIMING = ['status', 'assignee', 'closed_at', STARTED_KEY, ...CLOSING_KEYS];

export const jsonlFiles = (project: Project) => KINDS.map((kind) => `${project.repo!.prefix}/${jsonlPath(kind)}`);

/** The code, and then the specs and issues. The JSONL only repeats those, and is left out. */
export function patchOf(project: Project, worktree: Worktree): string {
  const { prefix } = project.repo!;
  const base = baseOf(project, worktree);
  const code = patchBetween(worktree.path, base, WORKING, [prefix]);
  return code + patchBetween(worktree.path, base, WORKING, jsonlFiles(project), prefix);
}

export const busyError = (id: string) =>
  new SudocodeError('busy', `An agent is working on ${id}.`, 'Wait for `sudocode run` to end, or stop it.');

export function refuseWhileRunning({ id, home }: Worktree): void {
  if (isRunning(home, id)) throw busyError(id);
}

export function refuseFromInside(project: Project, { id, path, home }: Worktree): void {
  if (project.repo!.root === path)
    throw new SudocodeError(
      'inside_worktree',
      `This is the worktree of ${id}.`,
      `Run the command in ${dirname(home)}.`,
    );
}

export function refuseIfLocked(root: string, { id, path }: Worktree): void {
  const reason = lockOf(root, path);
  if (reason === null || reason === 'initializing') return;
  throw new SudocodeError(
    'git',
    `The worktree of ${id} is locked${reason && `: ${reason}`}.`,
    `\`git worktree unlock ${shellWord(path)}\` frees it.`,
  );
}

/** Removes it and the branch that we made for it. The branch goes first, so that a second run finds what a killed one left. */
export function dropWithItsBranch(root: string, worktree: Worktree): void {
  const own = branchFor(worktree.id);
  refuseIfLocked(root, worktree);
  const isOnIt = worktree.branch ? worktree.branch === own : commitNamed(root, `refs/heads/${own}`) === worktree.head;
  if (isOnIt) dropBranch(root, worktree, own);
  dropWorktree(root, worktree.path);
}

/** Whether a status elsewhere keeps a run from taking the issue. One on its own branch, with no worktree, is resumed instead. */
export const standsInTheWay = ({ id, where, isWorktree }: InFlight<'status'>) => isWorktree || where !== branchFor(id);
