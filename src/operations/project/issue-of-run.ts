import fs from 'node:fs';
import { basename } from 'node:path';
import { branchOf } from '../../git/commits.js';
import { homeOfWorktree } from '../../git/state.js';
import { unlessFailing } from '../../model/errors.js';
import { clip, oneLine } from '../../model/wording.js';
import type { Summary } from '../../store/cache/rows.js';
import type { View } from '../../store/cache/view.js';
import { addNotes, notesOf } from '../../store/local/worktree-notes.js';
import type { Project } from './project.js';

const MOST_NOTED_CHARS = 1000;

/** The issue that `run` has started an agent on in this checkout, if this command comes from that agent. */
export function issueOfRun({ env, root }: Project, view: View): Summary | undefined {
  const { SUDOCODE_ISSUE: id, SUDOCODE_WORKING_DIR: folder } = env;
  // The agent may run a command on another workspace, such as one that a test makes.
  const isOurs = !folder || unlessFailing(() => fs.realpathSync.native(folder)) === root;
  return id && isOurs ? view.find(id, 'issue') : undefined;
}

/** Notes feedback or an issue that an agent has added, so that its run can tell if that is gone at the end. */
export function noteIfByAgent({ env, dir }: Project, id: string, text: string): void {
  const { run, written = [] } = env.SUDOCODE_ISSUE ? notesOf(dir) : {};
  if (run === 'started') addNotes(dir, { written: [...written, { id, text: clip(oneLine(text), MOST_NOTED_CHARS) }] });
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
