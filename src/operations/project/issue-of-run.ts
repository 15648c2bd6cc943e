import fs from 'node:fs';
import { basename } from 'node:path';
import { branchOf } from '../../git/commits.js';
import { homeOfWorktree } from '../../git/state.js';
import { unlessFailing } from '../../model/errors.js';
import type { Summary } from '../../store/cache/rows.js';
import type { View } from '../../store/cache/view.js';
import type { Project } from './project.js';

/** The issue that `run` has started an agent on in this checkout, if this command comes from that agent. */
export function issueOfRun({ env, root }: Project, view: View): Summary | undefined {
  const { SUDOCODE_ISSUE: id, SUDOCODE_WORKING_DIR: folder } = env;
  // The agent may run a command on another workspace, such as one that a test makes.
  const isOurs = !folder || unlessFailing(() => fs.realpathSync.native(folder)) === root;
  return id && isOurs ? view.find(id, 'issue') : undefined;
}

/** The issue that this checkout is the worktree or the branch of, if it is one. */
export function issueOfCheckout(project: Project, view: View): Summary | undefined {
  const { repo } = project;
  if (!repo?.isForOneIssue()) return undefined;
  return (
    issueOfRun(project, view) ??
    view.find(basename(homeOfWorktree(repo.root) ? repo.root : (branchOf(repo.root) ?? '')), 'issue')
  );
}
