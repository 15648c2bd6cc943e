import { SudocodeError } from '../../model/errors.js';
import { isUnfinished } from '../../model/kinds.js';
import { someOf } from '../../model/wording.js';
import { liveClaims } from '../../store/local/claims.js';
import type { Summary, View } from '../../store/cache/view.js';
import { notesOf } from '../../store/local/worktree-notes.js';
import { checksOf } from './checks-of.js';
import { claimable } from '../planning/claim.js';
import { planIn } from '../planning/plan.js';
import { agentNamed } from './configured-agents.js';
import { repoOf, type Project } from '../project.js';
import { resolveId } from '../entities/resolve-id.js';
import { reviewerNames } from './review.js';
import { workOf } from '../planning/issues-of-spec.js';
import { targetBranch } from '../worktrees/merge-worktree.js';
import { refuseUncommitted } from '../worktrees/start-worktree.js';
import { folderOf, worktreesIn } from '../worktrees/worktrees.js';

export interface RunOptions {
  agent?: string | undefined;
  jobs?: number | undefined;
  merge?: boolean | undefined;
  allowProtected?: boolean | undefined;
  timeout?: string | undefined;
  retries?: number | undefined;
  /** Sends work that awaits review back to the agent. */
  again?: boolean | undefined;
  review?: boolean | undefined;
  reviewers?: string[] | undefined;
  signal?: AbortSignal | undefined;
  onProgress?: (id: string, message: string) => void;
}

const PROTECTED = ['main', 'master', 'develop'];

/** The issues in scope that are unfinished, and those of them that can start or resume now, best first. */
export function survey(project: Project, view: View, target: string) {
  const scope = workOf(view, target).filter(isUnfinished);
  const ids = scope.map(({ id }) => id);
  const worktrees = worktreesIn(project.repo, ids);
  // A worktree that no run has touched is a person's, unless its issue is named.
  const resumable = scope
    .filter(({ id }) => worktrees.has(id) && (id === target || notesOf(folderOf(project, worktrees.get(id)!)).run))
    .filter(({ id }) => !view.findAll(view.blockersOf(id)).some(isUnfinished));
  const fresh = claimable(view, liveClaims(project.repo)).filter(({ id }) => ids.includes(id) && !worktrees.has(id));
  return { scope, startable: [...resumable, ...fresh], unstarted: scope.filter(({ id }) => !worktrees.has(id)) };
}

export function whyWaiting(project: Project, view: View, issue: Summary): string {
  const blockers = [...view.findAll(view.blockersOf(issue.id)), ...view.children(issue.id)].filter(isUnfinished);
  const claim = liveClaims(project.repo).get(issue.id);
  if (claim && !blockers.length) return `It is taken by ${claim.agent ?? 'someone'} in ${claim.worktree}.`;
  return blockers.length ? `It waits for ${someOf(blockers.map(({ id }) => id))}.` : `It is ${issue.status}.`;
}

/** What a run would do. Whatever would stop it before any agent starts is thrown here. */
export async function planRun(project: Project, typed: string, options: RunOptions) {
  repoOf(project);
  const agent = agentNamed(project, options.agent, options.timeout);
  const reviewers = options.review || options.reviewers?.length ? reviewerNames(project, options.reviewers) : null;
  const branch = options.merge ? targetBranch(project) : null;
  if (branch && PROTECTED.includes(branch) && !options.allowProtected)
    throw new SudocodeError(
      'protected_branch',
      `--merge would land agents' work on ${branch} with nobody looking.`,
      'Make a branch for it with `git switch -c <name>`, or pass --allow-protected.',
    );
  return project.store.read((view) => {
    const target = resolveId(view, typed);
    const { scope, startable, unstarted } = survey(project, view, target.id);
    if (!workOf(view, target.id).length)
      throw new SudocodeError(
        'nothing_ready',
        `${target.id} has no issues to run.`,
        `\`sudocode spec breakdown ${target.id}\` makes them.`,
      );
    refuseUncommitted(
      project,
      view,
      unstarted.filter((issue) => options.merge || startable.some(({ id }) => id === issue.id)),
    );
    const waves = new Map(planIn(view, target).waves.flatMap(({ wave, issues }) => issues.map(({ id }) => [id, wave])));
    const issues = scope.map((issue) => ({
      id: issue.id,
      title: issue.title,
      wave: waves.get(issue.id) ?? null,
      checks: checksOf(project, view.entity(issue)!).length,
      waiting: startable.some(({ id }) => id === issue.id) ? null : whyWaiting(project, view, issue),
    }));
    issues.sort((a, b) => (a.wave ?? Infinity) - (b.wave ?? Infinity));
    return { id: target.id, agent, reviewers, merge_into: branch, issues };
  });
}

export type RunPlan = Awaited<ReturnType<typeof planRun>>;
