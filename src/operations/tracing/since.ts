import { commitNamed } from '../../git/commits.js';
import { commitAtTime } from '../../git/lineage.js';
import { timeBefore } from '../../model/deferral.js';
import { SudocodeError } from '../../model/errors.js';
import { invalid } from '../../model/values.js';
import { repoOf, type Project } from '../project/project.js';

/** The commit that a revision, a date or a span names. Null for a time before the first commit. */
export function commitSince(project: Project, since: string): string | null {
  const repo = repoOf(project);
  const time = timeBefore(project.now(), since);
  // `2w` and `1d` could be the start of a commit's name, and are not meant so.
  const named = time && since.length < 7 ? null : commitNamed(repo.root, since);
  if (named) return named;
  if (!time) throw invalid(since, 'a git revision, a date or a span', 'Use one such as v1.0, 2026-03-01 or 2w.');
  const before = commitAtTime(repo.root, time);
  if (!before && repo.shallowEnds().length)
    throw new SudocodeError(
      'shallow',
      `This clone is shallow, and does not reach back to ${since}.`,
      'Run `git fetch --unshallow`.',
    );
  return before;
}
