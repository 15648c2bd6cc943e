import { join } from 'node:path';
import { entityKey, type Entity } from '../../model/entity.js';
import type { Fact, InFlight, Source } from '../../model/flight.js';
import { detached } from '../../model/json.js';
import { factsOf } from '../../planning/flight.js';
import type { EntitySpan } from '../../planning/stretches.js';
import { lstat } from '../../store/files/disk.js';
import type { Memo } from '../../store/local/remembered.js';
import type { Repository } from '../../store/repository.js';
import { entitiesAt, type changesIn } from '../../store/versions/changes.js';
import type { Version } from '../../store/versions/contents.js';

// What a stretch of commits, or a worktree, did to each entity, in a form that is small enough to remember.

export interface Changed {
  /** The entity's key or, to say whether a file can be read, its path. */
  key: string;
  /** Where its two versions are. Null where there is none. */
  before: Version | null;
  after: Version | null;
  facts: Fact[];
  isUnreadable?: true;
}

/** A branch that imports a whole backlog should not slow every command here. */
const MOST_NEW_ENTITIES = 200;

/** Sorts what the reader gives into one list for each of `count` comparisons. */
export function changedIn(count: number, changes: ReturnType<typeof changesIn>): Changed[][] {
  const found = Array.from({ length: count }, () => ({ changed: [] as Changed[], born: 0 }));
  for (const [index, change] of changes) {
    const { changed } = found[index]!;
    if ('unreadable' in change) {
      changed.push({ key: change.unreadable, before: null, after: null, facts: [], isUnreadable: true });
      continue;
    }
    const { before, after } = change;
    const isTold = after && (before ?? ++found[index]!.born <= MOST_NEW_ENTITIES);
    changed.push(
      detached({
        key: entityKey((after ?? before)!.entity),
        before: before?.version ?? null,
        after: after?.version ?? null,
        facts: isTold ? factsOf({ before: before?.entity ?? null, after: after.entity }) : [],
      }),
    );
  }
  return found.map(({ changed }) => changed);
}

const idOf = ({ key }: Changed) => key.slice(key.indexOf(' ') + 1);

/** The issues that a trunk has deleted, as statuses, so that none is handed out before the next pull. */
export const deletionsIn = (spans: EntitySpan<Changed>[], { where, at, isWorktree }: Source): InFlight<'status'>[] =>
  spans
    .filter(
      ({ first, last }) => first.before && !last.after && last.key === entityKey({ kind: 'issue', id: idOf(last) }),
    )
    .map(({ last }) => ({
      ...{
        type: 'status',
        kind: 'issue',
        id: idOf(last),
        key: `deleted ${last.key}`,
        status: 'deleted',
        hasLanded: true,
      },
      ...{ assignee: null, started_at: null, since: at, handedIn: { conclusion: null, met: null } },
      ...{ where, at, isWorktree },
    }));

function nameOf(version: Version | null): string {
  if (!version) return 'none';
  return 'blob' in version
    ? version.blob
    : `${version.dir} ${version.path} ${lstat(join(version.dir, version.path))?.ctimeMs}`;
}

function readSpans(repo: Repository, spans: EntitySpan<Changed>[]): Fact[][] {
  const wanted = spans.flatMap(({ first, last }) =>
    [first.before ?? [], last.after!].flat().map((version) => ({ id: idOf(last), version })),
  );
  const entities = entitiesAt(repo, wanted);
  const next = () => entities.next().value as Entity | null;
  try {
    return spans.map(({ first }) => {
      const before = first.before && next();
      const after = next();
      return after && (before ?? !first.before) ? detached(factsOf({ before, after })) : [];
    });
  } finally {
    entities.return(null);
  }
}

/** The facts of each span. One that took several stretches is read again, from its first version to its last. */
export function factsOfSpans(
  repo: Repository,
  spans: EntitySpan<Changed>[],
  memo: Memo,
): Map<EntitySpan<Changed>, Fact[]> {
  const long = spans.filter(({ first, last }) => first !== last && last.after);
  const keyOf = ({ first, last }: EntitySpan<Changed>) =>
    `facts ${last.key} ${nameOf(first.before)} ${nameOf(last.after)}`;
  const read = memo.all(long, keyOf, (missing) => readSpans(repo, missing));
  return new Map([
    ...spans.map((span) => [span, span.last.facts] as const),
    ...long.map((span, i) => [span, read[i]!] as const),
  ]);
}
