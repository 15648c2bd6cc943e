import { branchFor } from '../../formats/file-names.js';
import { commitEverything } from '../../git/commit-work.js';
import {
  allMergeBases,
  branchOf,
  commitFolder,
  dirtyFiles,
  headOf,
  isAncestor,
  mergeHeadOf,
  unmergedFiles,
} from '../../git/commits.js';
import { closingMessage } from '../../git/lineage.js';
import { fetchUpstream, pushBranch, pushRemoteOf, tipOnRemote } from '../../git/push.js';
import { shortRef } from '../../git/refs.js';
import { abortMerge, restoreFiles, stageFiles, takeBackTo } from '../../git/worktrees.js';
import { metByAttempts } from '../../model/attempt.js';
import { explain, SudocodeError, unlessRefused } from '../../model/errors.js';
import { jsonlPath, KINDS, RULES } from '../../model/kinds.js';
import { shellWord } from '../../model/shell-words.js';
import { someOf } from '../../model/wording.js';
import { attemptsIn } from '../../store/local/attempts.js';
import { takeRunLock } from '../../store/local/runs.js';
import { addNotes, lastPush, notesOf } from '../../store/local/worktree-notes.js';
import { checksOf } from '../closing/checks-of.js';
import { update } from '../entities/update.js';
import { resolveEntity } from '../lookup/resolve-id.js';
import { siblingProject, type Project } from '../project/project.js';
import { metBy } from '../requirements/met.js';
import { commitMerge, lacking, mergeBaseTips } from './base-branch.js';
import { checkContents } from './check-contents.js';
import { closeWithItsWork } from './close-work.js';
import { refuseIfDropped, refuseIfTakenOver } from './dropped.js';
import { lastLanded } from './landed.js';
import { landingWarnings } from './landing-warnings.js';
import { commitLeftovers } from './commit-leftovers.js';
import { commitMessage, PROTECTED, workIn } from './merge-worktree.js';
import { prepareWorktree } from './prepare-worktree.js';
import { closedByOthersWarnings, remoteWarnings, unpushedWarnings } from './push-warnings.js';
import { conflictsLeft } from './squash-in-scratch.js';
import { passRecords, refuseFailing, runChecks, type Verified } from './verify.js';
import { baseTipsOf, busyError, type Worktree } from './worktrees.js';

// Sends an issue's work to a host in such a state that merging it there is all that is left. See docs/pull-requests.md.
// Each step does nothing if it is done already, so running the command again finishes one that was killed.

export interface PushOptions {
  signal?: AbortSignal | undefined;
  /** For a run: it holds the issue's lock, and may just have checked the work. */
  isLocked?: true;
  verified?: Verified;
}

export interface Pushed {
  id: string;
  title: string;
  branch: string;
  remote: string;
  /** The branch that it is to be merged into. */
  base: string | null;
  commit: string;
  /** What is amiss with the closing. */
  warnings: string[];
  /** The checks that passed. */
  verified: Verified;
}

class WorktreePush {
  private readonly there: Project;
  private readonly base: string | null;

  constructor(
    private readonly project: Project,
    private readonly worktree: Worktree,
    private readonly options: PushOptions,
  ) {
    this.there = siblingProject(project, worktree.path);
    this.base = notesOf(this.there.dir).branch ?? branchOf(worktree.home);
  }

  private issue = () => this.there.store.read((view) => resolveEntity(view, this.worktree.id, 'issue'));
  private head = () => headOf(this.worktree.path)!;
  private baseTips = () => baseTipsOf(this.project, this.worktree);

  private ownBranch(): string {
    const { id, path, branch } = this.worktree;
    if (branch && ![...PROTECTED, this.base].includes(branch)) return branch;
    throw new SudocodeError(
      'protected_branch',
      `The worktree of ${id} is on ${branch ?? 'a detached HEAD'}, which is not pushed for an issue.`,
      `In ${path}, run \`git switch -C ${branchFor(id)}\`.`,
    );
  }

  private async fetchBase(remote: string): Promise<void> {
    const upstream = this.base && (await fetchUpstream(this.there.root, this.base, remote));
    if (upstream) addNotes(this.there.dir, { upstream });
  }

  /** Pushing again would bring back a branch that the host has merged. */
  private refuseIfMerged(): void {
    const { project, worktree } = this;
    const { id, path } = worktree;
    const isMerged = this.baseTips().some((tip) => lastLanded(project, worktree, tip)?.tip === this.head());
    if (isMerged && !dirtyFiles(path).length)
      throw new SudocodeError(
        'already_merged',
        `The work on ${id} has been merged into ${this.base}.`,
        `Pull that, and run \`sudocode worktree remove ${id}\`.`,
      );
  }

  /** Commits the work as awaiting review. The words that it met are noted now, before the base can bring newer ones. */
  private async handIn(): Promise<void> {
    const { there, worktree } = this;
    if (mergeHeadOf(there.root) && !(await conflictsLeft(there)).length) commitMerge(there);
    if (!unmergedFiles(there.root).length) {
      const issue = await this.issue();
      const shown = metByAttempts(attemptsIn(there.dir));
      const met = issue.extra.met
        ? undefined
        : (shown ?? (await there.store.read((view) => metBy(there, view, issue))));
      // Even with nothing to change, the write carries into the markdown whatever only a line says.
      await update(
        there,
        issue.id,
        'issue',
        issue.status === 'closed' ? {} : { status: 'needs_review', met: met ?? undefined },
      );
    }
    commitLeftovers(worktree, commitMessage(await this.issue()));
  }

  /** An agent, a script or an older release may have changed the JSONL, which would conflict with other branches. */
  private takeOutJsonl(): void {
    const repo = this.there.repo!;
    const [base, ...others] = allMergeBases(repo.root, 'HEAD', ...this.baseTips());
    const changed = base && !others.length ? repo.changedBetween(base, 'HEAD') : [];
    const paths = KINDS.filter((kind) => changed.includes(jsonlPath(kind)) && !repo.ignores(RULES[kind].folder))
      .map(jsonlPath)
      .filter((path) => repo.indexed(path) && repo.read(base!, [path])[0]);
    if (!paths.length) return;
    restoreFiles(
      repo.root,
      paths.map((path) => `${repo.prefix}/${path}`),
      base,
    );
    commitEverything(repo.root, 'Leave the JSONL to the base branch');
  }

  private async mergeBase(): Promise<void> {
    const { project, there, worktree, options } = this;
    const { id, path } = worktree;
    const tips = lacking(there, this.baseTips());
    const conflicts = await mergeBaseTips(project, worktree, tips);
    if (conflicts.length) {
      stageFiles(path, [there.repo!.prefix]);
      abortMerge(path);
      const message = `${id} conflicts with ${this.base} in ${someOf(conflicts, 20)}.`;
      const { upstream } = notesOf(there.dir);
      const other = upstream && lacking(there, [upstream]).length ? shortRef(upstream) : (this.base ?? tips[0]!);
      addNotes(there.dir, { conflict: message });
      throw new SudocodeError(
        'conflict',
        `${message} Nothing was pushed.`,
        `Give that to its agent with \`sudocode run ${id} --again\`, after reopening the issue if it is closed here. Or in ${path}, run \`git merge ${shellWord(other)}\`, settle the conflicts, and push again.`,
      );
    }
    addNotes(there.dir, { conflict: null });
    await prepareWorktree(project, worktree, { signal: options.signal, again: tips.length > 0 });
  }

  /** The checks are those of the checkout that asks, so that the work cannot pass by editing them. */
  private async check(checkedAt: string): Promise<Verified> {
    const { project, there, worktree, options } = this;
    if (options.verified && checkedAt === this.head()) return options.verified;
    const checks = await project.store.read((view) => checksOf(project, resolveEntity(view, worktree.id, 'issue')));
    const verified = await runChecks(there, worktree.id, checks, options);
    options.signal?.throwIfAborted();
    refuseFailing(verified);
    return verified;
  }

  /** Every push that has something new ends with a new closing, by which `lastLanded` knows it after a squash. */
  private async close(verified: Verified): Promise<string[]> {
    const { project, there, worktree } = this;
    const { id } = worktree;
    const { pushes = [] } = notesOf(there.dir);
    if (pushes.at(-1)?.tip === this.head()) return [];
    await update(there, id, 'issue', { passes: passRecords(there, verified.results.length ? [verified] : []) });
    const { warnings } = await closeWithItsWork(there, id, await workIn(project, worktree));
    const { closed_at } = await there.store.write((transaction) =>
      transaction.put({ ...resolveEntity(transaction.view, id, 'issue'), closed_at: transaction.now }),
    );
    commitFolder(worktree.path, there.repo!.prefix, closingMessage(there.root, id, this.baseTips()));
    addNotes(there.dir, { pushes: [...pushes, { tip: this.head(), closed_at: closed_at! }] });
    return warnings;
  }

  private rejection(error: unknown, remote: string, branch: string, theirs: string | null): SudocodeError {
    const { id, path } = this.worktree;
    const pull = `In ${path}, run \`git pull --no-rebase ${remote} ${branch}\`. Then push again.`;
    // A pull would bring back work that was merged and then reverted.
    const orDelete = `${pull} Only if that branch is left from work that was merged or given up, run \`git push ${remote} --delete ${branch}\` instead.`;
    if (theirs && !isAncestor(path, theirs, 'HEAD'))
      return new SudocodeError(
        'git',
        `${remote}/${branch} has commits that the worktree of ${id} lacks, so nothing was pushed.`,
        lastPush(notesOf(this.there.dir)) ? pull : orDelete,
      );
    const { code, message } = explain(error);
    return new SudocodeError(code, message, `${id} still awaits review. Fix what git reports, and push again.`);
  }

  /** If the remote turns out not to have the push, the closing is taken back. */
  private async send(remote: string, branch: string, beforeClosing: string): Promise<void> {
    const { root, dir } = this.there;
    const { pushes = [] } = notesOf(dir);
    const last = pushes.at(-1)!;
    try {
      await pushBranch(root, remote, branch);
    } catch (error) {
      const theirs = await tipOnRemote(root, remote, branch);
      if (theirs !== last.tip) {
        const isUndone =
          theirs !== null &&
          beforeClosing !== last.tip &&
          unlessRefused(() => takeBackTo(root, beforeClosing)) !== null;
        if (isUndone) addNotes(dir, { pushes: pushes.slice(0, -1) });
        throw this.rejection(error, remote, branch, theirs);
      }
    }
    addNotes(dir, { pushes: pushes.with(-1, { ...last, to: `${remote}/${branch}` }) });
  }

  async run(): Promise<Pushed> {
    const { project, there, worktree, base } = this;
    const branch = this.ownBranch();
    const checkedAt = this.head();
    checkContents(project, worktree);
    const remote = pushRemoteOf(there.root, branch);
    await this.fetchBase(remote);
    this.refuseIfMerged();
    await refuseIfDropped(project, worktree);
    const pushing = { project, worktree, base, tips: this.baseTips() };
    const closedByOthers = closedByOthersWarnings(pushing);
    const fromBase = [...(await remoteWarnings(pushing)), ...closedByOthers];
    // Asked before the base is merged, which would hide it. Work that is closed there is no longer anyone's.
    if (!closedByOthers.length) await refuseIfTakenOver(there, worktree);
    await this.handIn();
    this.takeOutJsonl();
    await this.mergeBase();
    const verified = await this.check(checkedAt);
    const beforeClosing = this.head();
    const doubts = await landingWarnings(project, worktree);
    const warnings = [
      ...new Set([...(await this.close(verified)), ...doubts, ...fromBase, ...(await unpushedWarnings(pushing))]),
    ];
    await this.send(remote, branch, beforeClosing);
    const { id, title } = await this.issue();

    return { id, title, branch, remote, base, commit: this.head(), warnings, verified };
  }
}

export async function pushWorktree(project: Project, worktree: Worktree, options: PushOptions): Promise<Pushed> {
  const lock = options.isLocked ? undefined : takeRunLock(worktree.home, worktree.id);
  if (lock === null) throw busyError(worktree.id);
  try {
    return await new WorktreePush(project, worktree, options).run();
  } finally {
    lock?.close();
  }
}
