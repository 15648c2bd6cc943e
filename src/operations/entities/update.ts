import { changedFields, fieldValue, type Entity } from '../../model/entity.js';
import { SudocodeError } from '../../model/errors.js';
import type { JsonObject } from '../../model/json.js';
import { isUnfinished, type Kind } from '../../model/kinds.js';
import { readText } from '../../model/values.js';
import { quoted } from '../../model/wording.js';
import type { LinkRow, Summary, View } from '../../store/cache/view.js';
import { withChanges, type Changes } from './apply-changes.js';
import { withClaims } from '../planning/claim.js';
import type { Project } from '../project.js';
import { recordOf, type EntityRecord } from './records.js';
import { resolveEntity } from './resolve-id.js';
import { save } from './save.js';

export interface Updated {
  record: EntityRecord;
  /** The names of the fields that changed. */
  changed: string[];
  /** The issues that waited for nothing else. */
  unblocked: Summary[];
}

export interface UpdateChanges extends Changes {
  /** Why it is closed. */
  reason?: string | undefined;
  /** By id, the checks that passed. */
  evidence?: Map<string, JsonObject> | undefined;
  /** What the fields held when the user began to type; '' for nothing. */
  expected?: Partial<Record<'title' | 'assignee' | 'parent', string>> | undefined;
}

function refuseIfChanged(entity: Entity, { expected = {} }: UpdateChanges): void {
  for (const [name, value] of Object.entries(expected)) {
    const current = fieldValue(entity, name) ?? '';
    if (current !== value)
      throw new SudocodeError(
        'changed_meanwhile',
        `The ${name} was changed to ${quoted(current)} meanwhile.`,
        'Save again to replace that.',
      );
  }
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
  changes: UpdateChanges,
): Promise<Updated[]> {
  return withClaims(project, (claims) =>
    project.store.writeThen(
      (transaction) =>
        ids.map((id) => {
          const before = resolveEntity(transaction.view, id, kind);
          refuseIfChanged(before, changes);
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
  changes: UpdateChanges,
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
