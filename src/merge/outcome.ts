import { changedFields, type Entity } from '../model/entity.js';
import type { Kind } from '../model/kinds.js';

/** What a merge did about one entity, for telling the user. */
export interface Outcome {
  kind: Kind;
  id: string;
  title: string;
  action: 'added' | 'updated' | 'deleted' | 'merged' | 'kept' | 'renamed' | 'clash';
  detail: string;
}

export function outcomeOf(
  base: Entity | null,
  ours: Entity | null,
  theirs: Entity | null,
  result: Entity | null,
  clash: boolean,
): Outcome {
  const { kind, id, title } = (result ?? base ?? ours ?? theirs)!;
  const say = (action: Outcome['action'], detail: string) => ({ kind, id, title, action, detail });
  const changes = (side: Entity) => (base ? changedFields(base, side) : []).join(', ');
  if (clash) return say('clash', 'both sides changed the same lines');
  if (!result) return say('deleted', 'deleted on one side');
  if (!ours || !theirs) {
    const side = ours ? 'ours' : 'theirs';
    return base ? say('kept', `${side} edited what the other side deleted`) : say('added', `from ${side}`);
  }
  if (!base) return say('merged', 'added on both sides');
  const parts = Object.entries({ ours: changes(ours), theirs: changes(theirs) }).filter(([, fields]) => fields);
  return say(parts.length === 2 ? 'merged' : 'updated', parts.map(([side, fields]) => `${side}: ${fields}`).join('; '));
}
