import { decode } from '../formats/encoding.js';
import { completed, type Reading } from '../formats/fields.js';
import { isEntityFile } from '../formats/file-names.js';
import { JsonlFile } from '../formats/jsonl-file.js';
import { readLine, type LineReading } from '../formats/jsonl.js';
import { readMarkdown } from '../formats/markdown.js';
import { foldLines } from '../merge/repeated-lines.js';
import { groupBy, memoize, once } from '../model/collections.js';
import type { Entity } from '../model/entity.js';
import { attempt } from '../model/errors.js';
import { sameJson } from '../model/json.js';
import { RULES, jsonlPath, type Kind } from '../model/kinds.js';
import type { Repository } from './repository.js';

export interface Committed {
  markdown: Reading | null;
  line: LineReading | null;
}

/** Both sides as entities, each completed from `base`, or else from the other. */
export function bothSides({ markdown, line }: Committed, base?: Entity | null): [Entity | null, Entity | null] {
  return [markdown && completed(markdown, base ?? line?.entity), line && completed(line, base ?? markdown?.entity)];
}

const MOST_STEPS = 60;

/** What the markdown and the JSONL of one kind said in earlier commits. */
export class History {
  constructor(
    private readonly repo: Repository,
    private readonly kind: Kind,
    /** The entities that may be asked about, by their present markdown path. */
    private readonly idsByPath: Map<string, string>,
  ) {}

  private readonly linesAt = memoize((revision: string) => {
    const file = new JsonlFile(this.repo.read(revision, [jsonlPath(this.kind)])[0]);
    return { file, byId: groupBy(file.lines, file.idOf) };
  });

  /** A file that held the entity then either holds it still, or has changed since. */
  private readonly markdownAt = memoize((revision: string) => {
    const changed = this.repo.changedSince(revision, RULES[this.kind].folder).filter(isEntityFile);
    const paths = [...new Set([...changed, ...this.idsByPath.keys()])];
    const readings = this.repo.read(revision, paths).flatMap((bytes, i) => {
      const path = paths[i]!;
      return (
        (bytes && attempt(() => readMarkdown(decode(bytes), this.kind, path, () => this.idsByPath.get(path) ?? ''))) ??
        []
      );
    });
    return new Map(readings.map((reading) => [reading.entity.id, reading]));
  });

  linesOf(revision: string, id: string): LineReading[] {
    const { file, byId } = this.linesAt(revision);
    return (byId.get(id) ?? []).flatMap((line) => attempt(() => readLine(file.textOf(line), this.kind)) ?? []);
  }

  lineAt(revision: string, id: string): LineReading | null {
    const readings = this.linesOf(revision, id);
    return readings.length ? foldLines(readings, null) : null;
  }

  at(revision: string, id: string): Committed {
    return { markdown: this.markdownAt(revision).get(id) ?? null, line: this.lineAt(revision, id) };
  }

  private readonly visited = once(() => this.repo.visitedAncestors());

  /** A committed line, completed only from the commits before it that were checked out here. Null for any other line. */
  inItsOwnHistory(line: LineReading): LineReading | null {
    const { id } = line.entity;
    if (!sameJson(this.lineAt('HEAD', id)?.record, line.record) || !this.visited().length) return null;
    const earlier = this.visited().flatMap((commit) => this.lineAt(commit, id) ?? []);
    const known = earlier.reduceRight<Entity | null>((before, each) => completed(each, before), null);
    return { ...line, entity: completed(line, known), whole: line.stated.has('uuid') };
  }

  private readonly commits = once(() => this.repo.commits());

  /** The last state that both sides agreed on; null when that was "no such entity", or when there never was one. */
  lastAgreed(id: string): Entity | null {
    const sidesAt = (revision: string) => bothSides(this.at(revision, id));
    const agrees = (revision: string) => sameJson(...sidesAt(revision));
    if (agrees('HEAD')) return sidesAt('HEAD')[0];
    let [revision] = this.commits().keys();
    for (let step = 0; revision && step < MOST_STEPS; step++) {
      const parents = this.commits().get(revision) ?? [];
      // At a merge, the disagreement came from the parent that already had it.
      const carrier = parents.find((parent) => !agrees(parent));
      if (!carrier) return parents[0] ? sidesAt(parents[0])[0] : null;
      revision = carrier;
    }
    return null;
  }
}
