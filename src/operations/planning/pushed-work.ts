import { conflictsOnHost } from '../../git/diffs.js';
import { readRefs, shortRef } from '../../git/refs.js';
import { unlessRefused } from '../../model/errors.js';
import type { View } from '../../store/cache/view.js';
import { Memo } from '../../store/local/remembered.js';
import { lastPush, notesOf, ownWorktreeDir } from '../../store/local/worktree-notes.js';
import { offline } from '../../store/offline.js';
import { worktreeNames } from '../flight/work-places.js';
import type { Project } from '../project/project.js';

export interface Unmergeable {
  id: string;
  base: string;
  files: string[];
}

/** Those of the issues that this checkout has pushed, and that a host could not merge into their base as it is now. */
export function unmergeablePushes({ dir, repo }: Project, ids: string[]): Unmergeable[] {
  if (!repo || !ids.length) return [];
  const { tips } = readRefs(repo);
  const memo = new Memo(repo, 'merges');
  const conflicts = (base: string, tip: string) =>
    unlessRefused(() => memo.one(`${base} ${tip}`, () => offline('stop', () => conflictsOnHost(repo.root, base, tip))));
  const found = ids.flatMap((id) => {
    const notes = notesOf(ownWorktreeDir(dir, id, repo.prefix));
    const push = lastPush(notes);
    // What is only committed here conflicts as soon as it is pushed.
    for (const ref of [notes.upstream ?? '', `refs/heads/${notes.branch}`]) {
      const files = push && tips.has(ref) ? conflicts(tips.get(ref)!, push.tip) : null;
      if (files?.length) return { id, base: shortRef(ref), files };
    }
    return [];
  });
  memo.save();
  return found;
}

/** The issues that a merge on a host has closed, and whose worktree has newer commits. `pushed` is the branch that has those. */
export function laterRounds(project: Project, view: View): { id: string; pushed: string | null }[] {
  const { dir, repo } = project;
  const closed = view.findAll(repo ? worktreeNames(project) : []).filter(({ status }) => status === 'closed');
  const worktrees = closed.length ? readRefs(repo!).worktrees : [];
  return closed.flatMap(({ id, closed_at }) => {
    const notes = notesOf(ownWorktreeDir(dir, id, repo!.prefix));
    const merged = notes.pushes?.find((push) => push.closed_at === closed_at);
    const head = worktrees.find(({ root }) => root === ownWorktreeDir(dir, id))?.head;
    const last = lastPush(notes);
    return merged && head && head !== merged.tip ? { id, pushed: last?.tip === head ? last.to : null } : [];
  });
}
