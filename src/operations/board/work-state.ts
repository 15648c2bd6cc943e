import { filesOfPatch } from '../../formats/patch.js';
import { branchOf } from '../../git/commits.js';
import { changedKeys } from '../../model/collections.js';
import { SudocodeError } from '../../model/errors.js';
import { clip, someOf } from '../../model/wording.js';
import { othersIfKnown } from '../flight/in-flight.js';
import { brief } from '../lookup/records.js';
import { resolveId } from '../lookup/resolve-id.js';
import type { Project } from '../project/project.js';
import { rewordedUnder, rewordedUnderWords } from '../requirements/reworded.js';
import { configuredNames } from '../runs/configured-agents.js';
import { whyWaiting, workToRun } from '../runs/plan-run.js';
import { questionsOf } from '../threads/list-feedback.js';
import { describeWorktree } from '../worktrees/list-worktrees.js';
import { mergeWorktree } from '../worktrees/merge-worktree.js';
import { removeWorktree } from '../worktrees/remove-worktree.js';
import { findWorktree, patchOf, standsInTheWay, type Worktree } from '../worktrees/worktrees.js';
import { outcomeOf } from './outcome.js';

const MOST_DIFF_CHARS = 300_000;

/** The patch as a whole, and by file, so that one large file hides no other. */
function changesOf(project: Project, worktree: Worktree) {
  const patch = patchOf(project, worktree);
  const cut = (text: string) =>
    clip(text, MOST_DIFF_CHARS, `\n[Cut. \`sudocode worktree diff ${worktree.id}\` has it all.]`);
  const changes = filesOfPatch(patch).map(({ path, added, removed, print, head, hunks }) => ({
    path,
    print,
    added,
    removed,
    patch: cut((hunks.length ? hunks : head.slice(1)).join('\n')),
  }));
  return { diff: cut(patch), changes };
}

/** What a person needs to start an agent on an issue, or to review what it did. */
export async function workState(project: Project, typed: string) {
  const others = await othersIfKnown(project, standsInTheWay);
  const { id, ...found } = await project.store.read((stored) => {
    const view = stored.seeing(others);
    const { id } = resolveId(view, typed, 'issue');
    const { scope, startable } = workToRun(project, view, id);
    const why = whyWaiting(project, view);
    const issue = view.find(id, 'issue')!;
    const { attempt, conclusion } = view.standingOf(issue);
    return {
      id,
      questions: questionsOf(view, id),
      outcome: attempt && outcomeOf(project, id, attempt),
      conclusion,
      /** Its requirements that have been reworded since its agent saw them. */
      reworded: rewordedUnder(view, issue).map((each) => rewordedUnderWords(id, each)),
      /** What a dispatch would work on: the issue, or its children. */
      scope: scope.map((each) => {
        const { attempt: last, state } = view.standingOf(each);
        // A child that is finished is sent back from its own page, where its work can be seen.
        const awaits_review = each.id !== id && state === 'needs_review';
        return {
          ...brief(each),
          outcome: last && outcomeOf(project, each.id, last).state,
          ended: last?.ended ?? null,
          awaits_review,
          waiting: awaits_review
            ? 'It awaits your review.'
            : startable.some(({ id }) => id === each.id)
              ? null
              : why(each),
        };
      }),
    };
  });
  const worktree = findWorktree(project, id);
  const described = worktree && describeWorktree(project, worktree);
  return {
    id,
    ...found,
    agents: configuredNames(project, 'agents'),
    /** The branch that a merge would land on. */
    target: project.repo && branchOf(project.root),
    worktree: described && { ...described, ...changesOf(project, worktree) },
  };
}

/** What a reviewer has seen of the work: the `print` of each changed file, by its path. */
type Seen = Record<string, string> | undefined;

function refuseUnseen(project: Project, worktree: Worktree, seen: Seen, action: 'merged' | 'discarded'): void {
  if (!seen) return;
  const now = new Map(filesOfPatch(patchOf(project, worktree)).map(({ path, print }) => [path, print]));
  const changed = changedKeys(new Map(Object.entries(seen)), now);
  if (changed.length)
    throw new SudocodeError(
      'changed_meanwhile',
      `${someOf(changed)} changed after the diff was shown. Nothing was ${action}.`,
      'The diff is up to date now. Read it, and try again.',
    );
}

export const mergeAsSeen = (project: Project, typed: string, seen: Seen) =>
  mergeWorktree(project, typed, undefined, (worktree) => refuseUnseen(project, worktree, seen, 'merged'));

export const discardAsSeen = (project: Project, typed: string, seen: Seen) =>
  removeWorktree(project, typed, true, (worktree) => refuseUnseen(project, worktree, seen, 'discarded'));
