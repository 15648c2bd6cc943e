import { SudocodeError } from '../../model/errors.js';
import { sameJson } from '../../model/json.js';
import type { View } from '../../store/cache/view.js';
import { Store } from '../../store/store.js';
import type { Change, Transaction } from '../../store/transaction.js';
import { writeStatuses } from '../claims/taking.js';
import { refuseCycles } from '../entities/save.js';
import type { Project } from '../project/project.js';

const MOST_KEPT = 100;

/** A store that lists what its writes changed. */
class RecordingStore extends Store {
  readonly changes: Change[] = [];

  override async writeThen<T, R>(change: (transaction: Transaction) => T, present: (result: T, view: View) => R) {
    const { answer, changes } = await super.writeThen(
      (transaction) => ({ result: change(transaction), changes: transaction.prepareFiles() }),
      ({ result, changes }, view) => ({
        answer: present(result, view),
        // As they are stored, which is what a later read compares.
        changes: changes.map((each) => ({ ...each, after: view.entity(each) })),
      }),
    );
    this.changes.push(...changes);
    return answer;
  }
}

/** Remembers the latest changes of a long-lived front end, so that each can be taken back. */
export class Undo {
  private readonly kept = new Map<string, Change[]>();

  constructor(private readonly project: Project) {}

  /** Runs any operation. The token is null if it changed no spec or issue. */
  async record<T>(operation: (project: Project) => Promise<T>): Promise<{ answer: T; token: string | null }> {
    const store = new RecordingStore(this.project.store.options);
    const answer = await operation({ ...this.project, store });
    if (!store.changes.length) return { answer, token: null };
    const token = crypto.randomUUID();
    this.kept.set(token, store.changes);
    if (this.kept.size > MOST_KEPT) this.kept.delete(this.kept.keys().next().value!);
    return { answer, token };
  }

  /** Puts back all that an operation changed, or nothing if any of it has changed again since. */
  async takeBack(token: string): Promise<void> {
    const changes = this.kept.get(token);
    if (!changes)
      throw new SudocodeError('not_found', 'That can no longer be undone.', 'Its history shows what it was.');
    const putBack = (transaction: Transaction) => {
      for (const { kind, id, before, after } of changes.toReversed()) {
        if (!sameJson(transaction.view.entity({ kind, id }), after))
          throw new SudocodeError('changed_meanwhile', `${id} has changed since.`, 'Nothing was undone.');
        if (before) transaction.put(before);
        else transaction.remove({ kind, id });
      }
      const { view } = transaction;
      for (const { id, before, after } of changes) {
        if (before) refuseCycles(view, after, before);
        else if (view.linksTo(id).length || view.children(id).length)
          throw new SudocodeError('changed_meanwhile', `Something links to ${id} by now.`, 'Nothing was undone.');
      }
    };
    await writeStatuses(this.project, putBack, () => {});
    this.kept.delete(token);
  }
}
