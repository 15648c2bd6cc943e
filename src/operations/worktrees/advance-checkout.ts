import { changesBetween, dirtyFiles, headOf } from '../../git/commits.js';
import { fastForward, stageBytes } from '../../git/worktrees.js';
import { mergeFile } from '../../merge/merge-file.js';
import { SudocodeError } from '../../model/errors.js';
import { KINDS, jsonlPath } from '../../model/kinds.js';
import { someOf } from '../../model/wording.js';
import { FileBatch } from '../../store/files/file-batch.js';
import type { Repository } from '../../store/repository.js';
import { isEntityPath } from '../../formats/file-names.js';
import { Sources } from '../../store/files/sources.js';
import { takeWriteLock } from '../../store/local/write-lock.js';
import type { Project } from '../project.js';

/** How the user's uncommitted version of a workspace file, and its staged one, look on top of the new commit. */
function carried({ dir }: Project, repo: Repository, commit: string, whole: string) {
  const path = whole.slice(repo.prefix.length + 1);
  if (!whole.startsWith(`${repo.prefix}/`) || !(isEntityPath(path) || KINDS.map(jsonlPath).includes(path))) return null;
  const [base, theirs, staged] = ['HEAD', commit, ''].map((revision) => repo.read(revision, [path])[0]);
  const working = new Sources(dir).read(path);
  if (!base || !theirs || !staged || !working) return null;
  const [file, index] = [working, staged].map((ours) =>
    ours.equals(base) ? { bytes: theirs, unfinished: [] } : mergeFile({ base, ours, theirs }, path),
  );
  if (file!.unfinished.length || index!.unfinished.length) return null;
  return { whole, path, working, staged, theirs, file: file!.bytes, index: index!.bytes };
}

/**
 * Moves the checkout from `parent` to its child `commit`, keeping whatever is not committed. Returns false when HEAD has moved.
 * Git alone would refuse whenever the user has touched any issue, since all of them share one JSONL file.
 */
export function advanceCheckout(project: Project, parent: string, commit: string): boolean {
  const repo = project.repo!;
  const lock = takeWriteLock(project.dir);
  try {
    if (headOf(repo.root) !== parent) return false;
    const dirty = new Set(dirtyFiles(repo.root));
    const overlap = changesBetween(repo.root, parent, commit).flatMap(({ path }) => (dirty.has(path) ? path : []));
    const plans = overlap.map((path) => carried(project, repo, commit, path));
    const inTheWay = overlap.filter((_, i) => !plans[i]);
    if (inTheWay.length)
      throw new SudocodeError(
        'uncommitted',
        `Your uncommitted changes to ${someOf(inTheWay)} are in the way of the merge.`,
        'Commit or stash them, then merge again. Nothing was changed.',
      );

    const files = plans.flatMap((plan) => plan ?? []);
    try {
      // Git leaves a file alone when the index already has what the commit brings.
      for (const { whole, theirs } of files) stageBytes(repo.root, whole, theirs);
      fastForward(repo.root, commit);
    } catch (error) {
      for (const { whole, staged } of files) stageBytes(repo.root, whole, staged);
      throw error;
    }
    const batch = new FileBatch(project.dir, project.now());
    for (const { whole, path, working, theirs, file, index } of files) {
      if (!index.equals(theirs)) stageBytes(repo.root, whole, index);
      if (isEntityPath(path)) batch.keepCopy(path, working);
      batch.add({ path, content: file, expected: working });
    }
    batch.commit();
    return true;
  } finally {
    lock.close();
  }
}
