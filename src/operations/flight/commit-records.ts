import { commonAncestor, describeCommits, graphOf, type Parents } from '../../git/branches.js';
import { addTo, once } from '../../model/collections.js';
import { endingOf, ends, keysOf, type Ending } from '../../planning/flight.js';
import { Memo } from '../../store/local/remembered.js';
import type { Repository } from '../../store/repository.js';
import { collectChanges } from '../../store/versions/changes.js';
import type { EntityChange } from '../../store/versions/compare.js';

// What single commits did, and whether a line of history did it after some commit. Each commit is read once.

/** The keys of its facts, and its endings. */
type Done = string | Ending;

const MOST_REMEMBERED = 20_000;
/** Git walks the history once for each commit whose common ancestor it is asked for. */
const BASES_AT_ONCE = 16;

function doneBy({ before, after }: EntityChange): Done[] {
  const ending = endingOf(before?.entity ?? null, after?.entity ?? null);
  const keys = after ? keysOf({ before: before?.entity ?? null, after: after.entity }) : [];
  return ending ? [...keys, ending] : keys;
}

export class CommitRecords {
  private readonly memo = once(() => new Memo(this.repo, 'commits', MOST_REMEMBERED));

  constructor(
    readonly repo: Repository,
    /** For answers that are few and small. */
    private readonly branchMemo: Memo,
  ) {}

  /** For each commit of a graph that has a parent, what it did. */
  of(graph: Parents): [commit: string, done: Done[]][] {
    const ranges = [...graph].flatMap(([tip, [base]]) => (base ? { base, tip } : []));
    if (!ranges.length) return [];
    const done = this.memo().all(
      ranges,
      ({ tip }) => tip,
      (missing) => collectChanges(this.repo, missing, doneBy),
    );
    this.memo().save();
    return ranges.map(({ tip }, i) => [tip, done[i]!]);
  }

  /** Null for a commit that git lacks. */
  describe(commits: string[]) {
    return this.branchMemo.all(
      commits,
      (commit) => `date ${commit}`,
      (missing) => {
        const found = describeCommits(this.repo.root, missing);
        return missing.map((commit) => found.get(commit) ?? null);
      },
    );
  }

  /** The history of `head` as far back as all of the bases. A few of them are usually enough to find the end of it. */
  graphBackTo(head: string, bases: (string | null)[]): Parents {
    const { root } = this.repo;
    if (bases.includes(null)) return graphOf(root, [head], null);
    let left = [...new Set(bases as string[])].filter((base) => base !== head).sort();
    let graph: Parents = new Map();
    for (let floor: string[] = []; left.length;) {
      const some = [...floor, ...left.slice(0, BASES_AT_ONCE)];
      const ancestor = this.branchMemo.one(`ancestor ${some.join(' ')}`, () => commonAncestor(root, some));
      graph = graphOf(root, [head], ancestor);
      if (!ancestor) break;
      floor = [ancestor];
      left = left.slice(BASES_AT_ONCE).filter((base) => base !== ancestor && !graph.has(base));
    }
    return graph;
  }
}

/** What the history of one commit has done since any of some bases. Null is a base before the first commit. */
export class HistorySince {
  private readonly graph: Parents;
  private readonly places: Map<string, number>;
  private readonly commitsByKey = new Map<string, string[]>();
  private readonly endingsById = new Map<string, { commit: string; ending: Ending }[]>();

  /** Only `keys` may be asked about. */
  constructor(
    private readonly records: CommitRecords,
    head: string,
    bases: (string | null)[],
    keys = new Set<string>(),
  ) {
    this.graph = records.graphBackTo(head, bases);
    this.places = new Map([...this.graph.keys()].map((commit, i) => [commit, i]));
    for (const [commit, all] of records.of(this.graph))
      for (const done of all) {
        if (typeof done === 'string') {
          if (keys.has(done)) addTo(this.commitsByKey, done, commit);
        } else if (this.graph.get(commit)!.length === 1) {
          // A merge only repeats an ending, and at a later time.
          addTo(this.endingsById, done.id, { commit, ending: done });
        }
      }
  }

  /** Whether a commit is neither the base nor one of its ancestors. */
  private isAfter(commit: string, base: string | null): boolean {
    const place = this.places.get(commit)!;
    const mayLeadThere = (each: string) => (this.places.get(each) ?? Infinity) <= place;
    const reached = new Set(base && mayLeadThere(base) ? [base] : []);
    for (const each of reached) for (const parent of this.graph.get(each)!.filter(mayLeadThere)) reached.add(parent);
    return !reached.has(commit);
  }

  /** The latest commit after `base` that brought the fact. */
  commitWith = (key: string, base: string) => this.commitsByKey.get(key)?.find((commit) => this.isAfter(commit, base));

  has = (key: string, base: string) => this.commitWith(key, base) !== undefined;

  hasEnded(claim: { id: string; since: string; isDated: boolean }, base: string | null): boolean {
    const timeOf = (commit: string) => () => this.records.describe([commit])[0]!.writtenAt;
    const endings = this.endingsById.get(claim.id) ?? [];
    return endings.some(({ commit, ending }) => ends(ending, claim, timeOf(commit)) && this.isAfter(commit, base));
  }
}
