import fs from 'node:fs';
import { join } from 'node:path';
import { branchFor } from '../../formats/file-names.js';
import { commitNamed, isAncestor, mergeBase, refuseRepositories } from '../../git/commits.js';
import { changedLinks, changedRepositories, WORKING } from '../../git/diffs.js';
import { shortRef } from '../../git/refs.js';
import { workInSubmodules } from '../../git/submodules.js';
import { SudocodeError, unlessFailing } from '../../model/errors.js';
import { someOf } from '../../model/wording.js';
import { notesOf } from '../../store/local/worktree-notes.js';
import { type Project } from '../project/project.js';
import { baseOf, folderOf, type Worktree } from './worktrees.js';

// Refuses to land more, or less, than an issue's work.

const refuse = (message: string, hint: string) => new SudocodeError('wrong_contents', message, hint);

/** Refuses a squash that would bring more than the work. */
export function refuseOthersWork(project: Project, worktree: Worktree, branch: string): void {
  const { id, path, head } = worktree;
  const { commit, branch: startedOn, upstream } = notesOf(folderOf(project, worktree));
  const wouldComeAlong = (other: string) => isAncestor(path, other, head) && !isAncestor(project.root, other, 'HEAD');
  if (commit && startedOn !== branch && wouldComeAlong(commit))
    throw refuse(
      `${id} was started on ${startedOn ?? commit}, whose commits would come along to ${branch}.`,
      `Merge it there, or run \`git rebase --onto ${branch} ${commit.slice(0, 12)}\` in ${path}.`,
    );
  const fetched = upstream && commitNamed(path, upstream) && mergeBase(path, head, upstream);
  if (fetched && wouldComeAlong(fetched))
    throw refuse(`The worktree of ${id} has commits of ${shortRef(upstream)} that ${branch} lacks.`, 'Pull first.');
}

const isSameFile = (a: string, b: string) => a !== b && unlessFailing(() => fs.realpathSync.native(a) === b);

/** Refuses work of which git would take only a part. Returns the submodules that it changes. */
export function checkContents(project: Project, worktree: Worktree): string[] {
  const { id, path, head } = worktree;
  const own = commitNamed(path, `refs/heads/${branchFor(id)}`);
  if (own && !isAncestor(path, own, head))
    throw refuse(
      `The worktree of ${id} has left commits behind on ${branchFor(id)}.`,
      `In ${path}, switch to that branch, merge it, or delete it.`,
    );
  const unseen = workInSubmodules(path).flatMap((work) => (work.what === 'uncommitted' ? work.path : []));
  if (unseen.length && fs.existsSync(join(path, '.gitmodules')))
    throw refuse(
      `The worktree of ${id} has uncommitted work inside the submodule ${someOf(unseen)}, which git would not merge.`,
      `In ${path}, commit it in the submodule or move it out. Nothing was changed.`,
    );
  const base = baseOf(project, worktree);
  // A rule such as `node_modules/` ignores no link, and git would replace the real folder with a link to itself.
  const [link] = changedLinks(path, base, WORKING).filter((each) =>
    isSameFile(join(path, each), join(project.repo!.root, each)),
  );
  if (link)
    throw refuse(
      `In the worktree of ${id}, ${link} is a link to your own ${link}, which merging it would replace.`,
      `Delete the link ${join(path, link)}. To keep such links out of git, ignore ${link} with no slash at its end.`,
    );
  const repositories = changedRepositories(path, base, WORKING);
  if (!fs.existsSync(join(path, '.gitmodules'))) refuseRepositories(path, repositories);
  return repositories;
}
