import { structuredPatch } from 'diff';
import { closedAs, OUTCOME_KEY } from '../model/closing.js';
import { BOOKKEEPING, changedFields, fieldValue, type Entity, type Feedback } from '../model/entity.js';
import { replacementOf } from '../model/feedback.js';
import { sameJson, type Json } from '../model/json.js';
import { linkKey } from '../model/links.js';
import { clip, oneLine } from '../model/wording.js';

/** A value that changed; or, for the body and for lists, the lines or items that came and went. */
export type FieldChange =
  { field: string; from: Json; to: Json } | { field: string; added: string[]; removed: string[] };

function bodyChange(before: string, after: string): FieldChange {
  const [old, next] = [before && `${before}\n`, after && `${after}\n`];
  const patch = structuredPatch('', '', old, next, '', '', { context: 0, maxEditLength: 3000 });
  if (!patch) return { field: 'content', added: after.split('\n'), removed: before.split('\n') };
  const lines = patch.hunks.flatMap((hunk) => hunk.lines);
  const marked = (mark: string) => lines.filter((line) => line[0] === mark).map((line) => line.slice(1));
  return { field: 'content', added: marked('+'), removed: marked('-') };
}

function feedbackText(item: Feedback): string {
  const state = !item.dismissed ? '' : item.extra.resolved ? 'resolved ' : 'dismissed ';
  return `${state}${item.type} on ${item.target}: ${clip(oneLine(item.content || (replacementOf(item) ?? '')), 100)}`;
}

const LISTS: Record<string, (entity: Entity) => string[]> = {
  tags: ({ tags }) => tags,
  links: ({ links }) => links.map(linkKey),
  feedback: ({ feedback }) => feedback.map(feedbackText),
};

/** They say nothing to a reader. */
const FINGERPRINTS = ['met', 'accepted'];

export function fieldChanges(before: Entity, after: Entity): FieldChange[] {
  return changedFields(before, after).flatMap((field): FieldChange | [] => {
    if (BOOKKEEPING.has(field) || FINGERPRINTS.includes(field)) return [];
    if (field === OUTCOME_KEY && closedAs(before) === closedAs(after)) return [];
    if (field === 'content') return bodyChange(before.content, after.content);
    if (!Object.hasOwn(LISTS, field)) return { field, from: fieldValue(before, field), to: fieldValue(after, field) };
    const [old, next] = [LISTS[field]!(before), LISTS[field]!(after)];
    const without = (items: string[], others: string[]) => items.filter((item) => !others.includes(item));
    return sameJson(old, next) ? [] : { field, added: without(next, old), removed: without(old, next) };
  });
}

/** The changes, and the lines or items of them, that are in every list. */
export function sharedChanges([first = [], ...others]: FieldChange[][]): FieldChange[] {
  return first.flatMap((change): FieldChange | [] => {
    const same = others.map((changes) => changes.find(({ field }) => field === change.field));
    if (same.includes(undefined)) return [];
    if ('to' in change) return change;
    const [added, removed] = (['added', 'removed'] as const).map((side) =>
      change[side].filter((item) =>
        same.every((other) => side in other! && (other as typeof change)[side].includes(item)),
      ),
    ) as [string[], string[]];
    return added.length || removed.length ? { ...change, added, removed } : [];
  });
}
