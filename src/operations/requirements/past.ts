import { graphOfWorkspace, type Parents } from '../../git/branches.js';
import type { CommitInfo } from '../../git/lineage.js';
import { groupBy, memoize, once } from '../../model/collections.js';
import type { Kind } from '../../model/kinds.js';
import { requirementsOf } from '../../planning/requirements.js';
import type { Summary } from '../../store/cache/rows.js';
import { Memo } from '../../store/local/remembered.js';
import { offline } from '../../store/offline.js';
import type { Range, Repository } from '../../store/repository.js';
import { collectChanges } from '../../store/versions/changes.js';
import type { EntityChange } from '../../store/versions/compare.js';
import { History } from '../../store/versions/history.js';

// What history says about issues and specs. Each commit is read once, and remembered.

/** A commit's change of an issue's status. */
export interface Move {
  id: string;
  status: string;
  /** Null for an issue that the commit added. */
  from: string | null;
}

/** A spec's requirements as one commit left them. */
interface SpecVersion {
  commit: string;
  print: string;
  items: { key: string; label: string; parent: string | null; print: string }[];
}

const UNDER_WAY = ['in_progress', 'needs_review', 'closed'];
/** A commit that adds more issues than this is an import, and did none of their work. */
const MOST_BORN_STARTED = 10;
const MOST_REMEMBERED = 50_000;

function moveIn({ before, after }: EntityChange): Move[] {
  if (!after?.entity.status) return [];
  const { id, status } = after.entity;
  const from = before?.entity.status ?? null;
  return from === status || (!from && !UNDER_WAY.includes(status)) ? [] : [{ id, status, from }];
}

function versionIn({ before, after }: EntityChange) {
  if (!after || before?.entity.content === after.entity.content) return [];
  const { print, items } = requirementsOf(after.entity.content);
  const keys = items.map(({ key, label, parent, print }) => ({ key, label, parent, print }));
  return [{ id: after.entity.id, print, items: keys }];
}

const isWork = ({ status, isBulk }: Move & { isBulk: boolean }) => !isBulk && UNDER_WAY.includes(status);

/** The history of HEAD. Git is asked only when something is wanted, and outside git there is none. */
export class Past {
  constructor(readonly repo: Repository | null) {}

  private read<T>(kind: Kind, ranges: Range[], keep: (change: EntityChange) => T[]): T[][] {
    if (!ranges.length) return [];
    const memo = new Memo(this.repo!, `${kind}-history`, MOST_REMEMBERED);
    const found = memo.all(
      ranges,
      ({ base, tip }) => `${tip}${base ? '' : ' first'}`,
      (missing) => offline('pass over', () => collectChanges(this.repo!, missing, keep, { kind })),
    );
    memo.save();
    return found;
  }

  /** Where a shallow clone's history stops. What those commits changed cannot be known. */
  readonly shallowEnds = once(() => new Set(this.repo?.shallowEnds()));

  /** The commits that touched the workspace, newest first, each with the nearest such ancestors. */
  private readonly graph = once((): Parents => (this.repo ? graphOfWorkspace(this.repo) : new Map<string, string[]>()));

  private rangesOf = (commits: Pick<CommitInfo, 'commit' | 'parents'>[]): Range[] =>
    commits.map(({ commit, parents }) => ({ tip: commit, base: parents[0] ?? null }));
  private readonly all = once(() => [...this.graph()].map(([commit, parents]) => ({ commit, parents })));

  /** Every change of status in these commits. `isBulk` marks an issue that came in with many others. */
  allMovesOf(commits: Pick<CommitInfo, 'commit' | 'parents'>[]) {
    // A merge only repeats what its branch did.
    const own = commits.filter(({ commit, parents }) => parents.length < 2 && !this.shallowEnds().has(commit));
    return this.read('issue', this.rangesOf(own), moveIn).flatMap((moves, i) => {
      const isImport = moves.filter(({ from }) => !from).length > MOST_BORN_STARTED;
      return moves.map((move) => ({ ...move, commit: own[i]!.commit, isBulk: isImport && !move.from }));
    });
  }

  /** The moves of these commits that are work on an issue. */
  movesOf = (commits: Pick<CommitInfo, 'commit' | 'parents'>[]) => this.allMovesOf(commits).filter(isWork);

  private readonly moves = once(() => groupBy(this.allMovesOf(this.all()), ({ id }) => id));

  /** The commits that moved an issue, newest first. */
  movesOfIssue = (id: string) => (this.moves().get(id) ?? []).filter(isWork);

  /** The commit that closed it. One that only brought it in closed, as a change of layout does, counts last. */
  closingOf(id: string): string | null {
    const closings = (this.moves().get(id) ?? []).filter(({ status }) => status === 'closed');
    return (closings.find(({ isBulk }) => !isBulk) ?? closings.at(-1))?.commit ?? null;
  }

  private readonly versions = once(() => {
    const commits = this.all();
    const found = this.read('spec', this.rangesOf(commits), versionIn);
    return groupBy(
      found.flatMap((specs, i) => specs.map((spec) => ({ ...spec, commit: commits[i]!.commit }))),
      ({ id }) => id,
    );
  });

  /** Newest first. */
  versionsOf = (id: string): SpecVersion[] => this.versions().get(id) ?? [];

  /** The spec as a commit had it. Null if it did not. */
  versionAt(id: string, commit: string): SpecVersion | null {
    const byCommit = new Map(this.versionsOf(id).map((version) => [version.commit, version]));
    let at: string | undefined = commit;
    while (at && !byCommit.has(at)) at = this.graph().get(at)?.[0];
    return at ? byCommit.get(at)! : null;
  }

  private readonly requirementsAt = memoize((place: string) => {
    const [commit, id, path] = place.split('\0') as [string, string, string];
    const spec = new History(this.repo!, 'spec', new Map(path ? [[path, id]] : [])).entityAt(commit, id);
    return requirementsOf(spec?.content ?? '').items;
  });

  /** The text that had this fingerprint, if it was ever committed. */
  wordsWith({ id, path }: Pick<Summary, 'id' | 'path'>, print: string): string | null {
    const version = this.versionsOf(id).find(({ items }) => items.some((item) => item.print === print));
    return (
      (version &&
        this.requirementsAt(`${version.commit}\0${id}\0${path ?? ''}`).find((item) => item.print === print)?.text) ??
      null
    );
  }
}
