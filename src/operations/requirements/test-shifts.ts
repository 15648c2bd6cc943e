import { commitOfLineIn } from '../../git/lineage.js';
import { memoize } from '../../model/collections.js';
import { unlessRefused } from '../../model/errors.js';
import type { Named } from '../../planning/requirements/test-names.js';
import type { SpecWork } from './spec-work.js';

/**
 * Answers which requirement a line of a test means: the one that had its label when the line was committed.
 * Null if that one is gone. Git is asked only about labels that have named two requirements.
 */
export function meaningsIn(root: string, works: SpecWork[]) {
  const bySpec = new Map(works.map((work) => [work.id, work]));
  const blame = memoize((path: string) => unlessRefused(() => commitOfLineIn(root, path)));
  return ({ spec, key }: Named, path: string, line: number): string | null => {
    const work = bySpec.get(spec);
    const commit = work?.shiftedKeys().has(key) && blame(path)?.(line);
    const followed = commit ? work!.followedFrom(commit) : null;
    return followed?.has(key) ? (followed.get(key)?.key ?? null) : key;
  };
}
