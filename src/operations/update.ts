import { changedFields } from '../model/entity.js';
import { isUnfinished, type Kind } from '../model/kinds.js';
import { readText } from '../model/values.js';
import type { LinkRow, Summary, View } from '../store/view.js';
import { withChanges, type Changes } from './changes.js';
import { withClaims } from './claim.js';
import type { Project } from './project.js';
import { recordOf, type EntityRecord } from './records.js';
import { resolveEntity } from './resolve-id.js';
import { save } from './save.js';
import type { JsonObject } from '../model/json.js';

export interface Updated {
  record: EntityRecord;
  /** The names of the fields that changed. */
  changed: string[];
  /** The issues that waited for nothing else. */
  unblocked: Summary[];
}

function unblockedBy(view: View, id: string): Summary[] {
  const isFree = (waiter: Summary) => !view.findAll(view.blockersOf(waiter.id)).some(isUnfinished);
  return view
    .findAll(view.waitersOf(id))
    .filter((waiter) => waiter.status === 'open' && !waiter.archived && isFree(waiter));
}

/** Applies the same changes to each entity, to all of them or to none. */
export function updateAll(
  project: Project,
  ids: string[],
  kind: Kind | undefined,
  changes: Changes & { reason?: string | undefined; evidence?: Map<string, JsonObject> | undefined },
): Promise<Updated[]> {
  return withClaims(project, (claims) =>
    project.store.writeThen(
      (transaction) =>
        ids.map((id) => {
          const before = resolveEntity(transaction.view, id, kind);
          const close_reason = readText(changes.reason) ?? before.close_reason;
          const verified = changes.evidence?.get(before.id);
          const extra = { ...before.extra, ...(verified && { verified }) };
          const after = save(transaction, { ...withChanges(transaction.view, before, changes), close_reason, extra });
          claims.follow(before, after, transaction.now);
          return { before, after };
        }),
      (results, view) =>
        results.map(({ before, after }) => ({
          record: recordOf(view, after),
          changed: changedFields(before, after),
          unblocked: isUnfinished(before) && !isUnfinished(after) ? unblockedBy(view, after.id) : [],
        })),
    ),
  );
}

export async function update(
  project: Project,
  id: string,
  kind: Kind | undefined,
  changes: Parameters<typeof updateAll>[3],
): Promise<Updated> {
  return (await updateAll(project, [id], kind, changes))[0]!;
}

export interface Deleted {
  id: string;
  title: string;
  /** Links that now point to nothing. They stay, so that a merge that brings the entity back finds them. */
  dangling: { from: string; type: LinkRow['type'] | 'parent' }[];
  /** How much feedback the file held. */
  feedback: number;
}

export function deleteForGood(project: Project, ids: string[], kind: Kind): Promise<Deleted[]> {
  return project.store.write((transaction) => {
    const { view } = transaction;
    const entities = [
      ...new Map(ids.map((id) => resolveEntity(view, id, kind)).map((entity) => [entity.id, entity])).values(),
    ];
    for (const entity of entities) transaction.remove(entity);
    return entities.map(({ id, title, feedback }) => ({
      id,
      title,
      dangling: [
        ...view.linksTo(id).map(({ source, type }) => ({ from: source, type })),
        ...view.children(id).map((child) => ({ from: child.id, type: 'parent' as const })),
      ],
      feedback: feedback.length,
    }));
  });
}
