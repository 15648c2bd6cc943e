import { closedAs, CLOSING_KEYS, OUTCOME_KEY } from '../../model/closing.js';
import { withField, type Entity } from '../../model/entity.js';
import { SudocodeError } from '../../model/errors.js';
import { sameJson } from '../../model/json.js';
import { isOver, isUnfinished } from '../../model/kinds.js';
import { linkKey, ordering, type Link } from '../../model/links.js';
import { mentionLinks } from '../../model/mentions.js';
import { STARTED_KEY } from '../../model/standing.js';
import { chain } from '../../model/wording.js';
import { blockerEdges, pathBetween } from '../../planning/dependencies.js';
import { readinessOf } from '../../planning/readiness.js';
import type { Summary, View } from '../../store/cache/view.js';
import type { Transaction } from '../../store/transaction.js';
import { ancestorsOf } from '../lookup/family.js';

/** A mention that was outranked made no wait, so storing the same link is news. */
function newLinks(before: Entity | null, after: Entity): Link[] {
  const beyond = (links: Link[], old: Link[]) => {
    const known = new Set(old.map(linkKey));
    return links.filter((link) => !known.has(linkKey(link)));
  };
  const stored = before?.links ?? [];
  return [
    ...beyond(after.links, stored),
    ...beyond(mentionLinks(after), before ? [...stored, ...mentionLinks(before)] : []),
  ];
}

export function refuseCycles(view: View, before: Entity | null, after: Entity): void {
  if (after.parent !== before?.parent) {
    const line = ancestorsOf(view, after).map(({ id }) => id);
    if (line.includes(after.id)) {
      throw new SudocodeError(
        'cycle',
        `That parent would close a cycle: ${chain([after.id, ...line])}.`,
        'Choose another parent.',
      );
    }
  }
  if (
    before &&
    before.content === after.content &&
    after.links.every((link) => before.links.some((old) => linkKey(old) === linkKey(link)))
  )
    return;
  const added = newLinks(before, after).flatMap((link) => ordering(after.id, link) ?? []);
  // A cycle through a new link needs something else to wait for its waiter.
  const suspects = added.filter(({ waiter }) => view.waitersOf(waiter).length);
  const edges = blockerEdges(suspects.length ? view.waits(true) : []);
  for (const { waiter, blocker } of suspects) {
    const path = edges.get(waiter)?.includes(blocker) && pathBetween(edges, blocker, waiter);
    if (!path) continue;
    const message = `That link would close a cycle, each waiting for the next: ${chain([waiter, ...path])}.`;
    throw new SudocodeError(
      'cycle',
      message,
      'Remove one of those links with `sudocode unlink`, or use --type related.',
    );
  }
}

/**
 * Issues whose stored status is `blocked` open again when their last blocker is done, or deleted.
 * That ends their claim, so one that was taken elsewhere is left to its holder.
 */
export function reopenWaiters(transaction: Transaction, waiters: string[]): void {
  const { view } = transaction;
  const marked = view
    .findAll(waiters)
    .filter(({ id, status, started_at }) => status === 'blocked' && (!started_at || transaction.holds(id)));
  const readiness = marked.length > 0 && readinessOf(view.unfinished(), view.waits(), new Date(transaction.now));
  // An inherited wait is no reason to stay marked: nothing would clear the mark when it ends.
  const isFree = ({ id }: Summary) => readiness && readiness.obstaclesOf(id).waits.every(({ through }) => through);
  for (const waiter of marked.filter(isFree)) save(transaction, { ...view.entity(waiter)!, status: 'open' });
}

/** Without what was true only of a state that it has left: a claim, a closing, a pass of its checks, an approval. */
function withoutOutdated(before: Entity | null, entity: Entity): Entity {
  if (!before || before.status === entity.status) return entity;
  const without = (start: Entity, keys: string[]) => keys.reduce((next, key) => withField(next, key, null), start);
  const isOverBy = (status: string | null) => isOver({ kind: entity.kind, status, archived: false });
  // Work that awaits review has its conclusion already.
  const hasReason = (status: string | null) => isOverBy(status) || status === 'needs_review';
  const losesReason = hasReason(before.status) && !hasReason(entity.status);
  const next =
    losesReason || (closedAs(before) && !isOverBy(entity.status) && before.close_reason === entity.close_reason)
      ? { ...entity, close_reason: null }
      : entity;
  if (entity.kind === 'spec') return isUnfinished(next) ? without(next, ['approved']) : next;
  // A start that an open issue has was left there by a hand edit.
  const hasOldStart =
    [before.status, next.status].includes('open') && sameJson(before.extra[STARTED_KEY], next.extra[STARTED_KEY]);
  const issue = hasOldStart ? without(next, [STARTED_KEY]) : next;
  if (issue.status === 'closed') return issue;
  return without(issue, issue.status === 'needs_review' ? [OUTCOME_KEY] : CLOSING_KEYS);
}

/** Saves an entity under the rules that hold for every change: no new cycle, and timestamps that match its state. */
export function save(transaction: Transaction, entity: Entity, path?: string): Entity {
  const { view, now } = transaction;
  const before = view.entity(entity);
  const next = { ...withoutOutdated(before, entity) };
  if (next.kind === 'issue' && next.status !== before?.status) next.closed_at = next.status === 'closed' ? now : null;
  if (next.archived !== (before?.archived ?? false)) next.archived_at = next.archived ? now : null;
  const after = transaction.put(next, { path });
  refuseCycles(view, before, after);
  if (before && isUnfinished(before) && !isUnfinished(after)) reopenWaiters(transaction, view.waitersOf(after.id));
  return after;
}
