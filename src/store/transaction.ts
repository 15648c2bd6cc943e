import { entityKey, normalise, openConflicts, type Entity } from '../model/entity.js';
import { SudocodeError } from '../model/errors.js';
import { sameJson } from '../model/json.js';
import { place } from '../model/wording.js';
import type { Draft, Ref } from './draft.js';
import { indexEntity, locateFeedback, setLocation, unindexEntity } from './index-entity.js';
import type { View } from './view.js';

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
    readonly draft: Draft,
    readonly now: string,
  ) {
    this.view = draft.view;
  }

  /** Saving what is already stored does nothing. */
  save(entity: Entity, options: SaveOptions = {}): Entity {
    const after = normalise({ ...entity, conflicts: openConflicts(entity) });
    const [current, summary] = [this.view.entity(after), this.view.find(after.id, after.kind)];
    if (sameJson(current, after)) return after;
    this.note(after, current, after, options);
    indexEntity(this.draft.sql, after, options.imported?.updatedAt ?? this.now);
    if (summary?.path) setLocation(this.draft.sql, after, summary.path, summary.body_offset);
    return after;
  }

  remove(ref: Ref): void {
    this.note(ref, this.view.entity(ref), null);
    unindexEntity(this.draft.sql, ref);
  }

  private note({ kind, id }: Ref, before: Entity | null, after: Entity | null, options: SaveOptions = {}): void {
    const paths = this.draft.files.filesOf(kind, id).map((file) => file.path);
    const known = this.view.find(id, kind)?.path;
    const problem = this.view.problems().find(({ path }) => paths.includes(path) || path === known);
    if (problem || (known && !paths.length)) {
      const cause = problem
        ? `${place(problem.path, problem.line)}: ${problem.message}`
        : `${known} is gone, and another file cannot be read.`;
      throw new SudocodeError(
        'unreadable',
        `${id} cannot be changed until its file is fixed. ${cause}`,
        problem?.hint ?? 'Run `sudocode doctor`.',
      );
    }
    const key = entityKey({ kind, id });
    this.changes.set(key, { kind, id, before, ...options, ...this.changes.get(key), after });
  }

  /** Drafts the files of everything saved so far. Nothing may be saved afterwards. */
  flush(): Change[] {
    const changes = [...this.changes.values()];
    if (this.flushed) return changes;
    this.flushed = true;
    locateFeedback(this.draft.sql);
    for (const { kind, id, after, path, imported } of changes) {
      this.draft.writeMarkdown(after, this.draft.files.filesOf(kind, id)[0], {
        keepCopy: !after || Boolean(imported),
        wish: path,
      });
      this.draft.writeLine({ kind, id }, after, false);
      this.draft.sql.run('DELETE FROM pending WHERE kind = ? AND id = ?', kind, id);
    }
    return changes;
  }
}
