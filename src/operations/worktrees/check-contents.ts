import fs from 'node:fs';
import { join } from 'node:path';
import { branchFor } from '../../formats/file-names.js';
import { refuseRepositories, refuseUnsettledSubmodules } from '../../git/commit-work.js';
import { commitNamed, isAncestor, mergeBase } from '../../git/commits.js';
import { changedByKind, WORKING } from '../../git/diffs.js';
import { shortRef } from '../../git/refs.js';
import { pendingCommand } from '../../git/staging.js';
import { hasSubmodules } from '../../git/submodules.js';
import { SudocodeError, unlessFailing } from '../../model/errors.js';
import { isInWorkspace } from '../../store/files/layout.js';
import { notesOf } from '../../store/local/worktree-notes.js';
import { siblingProject, type Project } from '../project/project.js';
import { conflictsError, withOurMarkers } from './unsettled.js';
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

/** Refuses work of which git would take only a part. */
export function checkContents(project: Project, worktree: Worktree): void {
  const { id, path, head } = worktree;
  const pending = pendingCommand(siblingProject(project, path).repo!);
  // We commit a merge ourselves.
  if (pending?.endsWith('--continue'))
    throw refuse(
      `Git is in the middle of a ${pending.split(' ')[1]} in the worktree of ${id}.`,
      `In ${path}, finish it with \`${pending}\`, or give it up with \`--abort\`.`,
    );
  const own = commitNamed(path, `refs/heads/${branchFor(id)}`);
  if (own && !isAncestor(path, own, head))
    throw refuse(
      `The worktree of ${id} has left commits behind on ${branchFor(id)}.`,
      `In ${path}, switch to that branch, merge it, or delete it.`,
    );
  refuseUnsettledSubmodules(path);
  const { files, links, repositories } = changedByKind(path, baseOf(project, worktree), WORKING);
  // Conflicts in specs and issues are settled later, where they can be.
  const code = files.filter((file) => !isInWorkspace(project.repo!.prefix, file));
  const marked = withOurMarkers(path, code);
  if (marked.length) throw conflictsError(worktree, marked);
  // A rule such as `node_modules/` ignores no link, and git would replace the real folder with a link to itself.
  const [link] = links.filter((each) => isSameFile(join(path, each), join(project.repo!.root, each)));
  if (link)
    throw refuse(
      `In the worktree of ${id}, ${link} is a link to your own ${link}, which merging it would replace.`,
      `Delete the link ${join(path, link)}. To keep such links out of git, ignore ${link} with no slash at its end.`,
    );
  if (!hasSubmodules(path)) refuseRepositories(path, repositories);
}
