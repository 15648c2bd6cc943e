import { entityKey, normalise, openConflicts, type Entity, type Ref } from '../model/entity.js';
import { SudocodeError } from '../model/errors.js';
import { sameJson } from '../model/json.js';
import { place } from '../model/wording.js';
import type { Changeset } from './changeset.js';
import { indexEntities, unindexEntity } from './cache/index-entity.js';
import type { View } from './cache/view.js';

export interface Change extends Ref {
  before: Entity | null;
  after: Entity | null;
}

interface SaveOptions {
  /** Where the file of a new entity should go. */
  path?: string | undefined;
  /** For an imported record, which brings its own time and may replace text that exists nowhere else. */
  imported?: { updatedAt: string | null };
}

/** The changes of one command. `view` sees them at once; the files get them all together, or not at all. */
export class Transaction {
  readonly view: View;
  private readonly changes = new Map<string, Change & SaveOptions>();
  private flushed = false;

  constructor(
    readonly changeset: Changeset,
    readonly now: string,
  ) {
    this.view = changeset.view;
  }

  /** Saving what is already stored does nothing. */
  save(entity: Entity, options: SaveOptions = {}): Entity {
    const after = normalise({ ...entity, conflicts: openConflicts(entity) });
    const [current, summary] = [this.view.entity(after), this.view.find(after.id, after.kind)];
    if (sameJson(current, after)) return after;
    this.note(after, current, after, options);
    const updatedAt = options.imported?.updatedAt ?? this.now;
    indexEntities(this.changeset.sql, [
      { entity: after, updatedAt, path: summary?.path ?? null, offset: summary?.body_offset ?? 0 },
    ]);
    return after;
  }

  remove(ref: Ref): void {
    this.note(ref, this.view.entity(ref), null);
    unindexEntity(this.changeset.sql, ref);
  }

  private note({ kind, id }: Ref, before: Entity | null, after: Entity | null, options: SaveOptions = {}): void {
    const paths = this.changeset.files.filesOf(kind, id).map((file) => file.path);
    const known = this.view.find(id, kind)?.path;
    const problem = this.view.problems().find(({ path }) => paths.includes(path) || path === known);
    if (problem || (known && !paths.length)) {
      const cause = problem
        ? `${place(problem.path, problem.line)}: ${problem.message}`
        : `${known} is outside the sparse checkout, or is one of the files that cannot be read.`;
      throw new SudocodeError(
        'unreadable',
        `${id} cannot be changed until its file is fixed. ${cause}`,
        problem?.hint ?? 'Run `sudocode doctor`.',
      );
    }
    const key = entityKey({ kind, id });
    this.changes.set(key, { kind, id, before, ...options, ...this.changes.get(key), after });
  }

  /** Prepares the files of everything saved so far. Nothing may be saved afterwards. */
  flush(): Change[] {
    const changes = [...this.changes.values()];
    if (this.flushed) return changes;
    this.flushed = true;
    for (const { kind, id, after, path, imported } of changes) {
      this.changeset.writeMarkdown(after, this.changeset.files.filesOf(kind, id)[0], {
        keepCopy: !after || Boolean(imported),
        wish: path,
      });
      this.changeset.writeLine({ kind, id }, after, false);
      if (after) this.changeset.bases.set(after, { entity: after, updatedAt: this.view.find(id, kind)!.updated_at });
      else this.changeset.bases.forget({ kind, id });
      this.changeset.sql.run('DELETE FROM pending WHERE kind = ? AND id = ?', kind, id);
    }
    return changes;
  }
}
