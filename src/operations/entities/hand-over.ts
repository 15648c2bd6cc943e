import type { Entity } from '../../model/entity.js';
import { isOver } from '../../model/kinds.js';
import { blockerEdges, pathBetween } from '../../planning/dependencies.js';
import type { Transaction } from '../../store/transaction.js';
import { ancestorsOf } from '../lookup/family.js';
import { resolveId } from '../lookup/resolve-id.js';
import { save } from './save.js';

/** What went from a duplicate to the one that stays. */
export interface HandedOver {
  to: string;
  waiters: string[];
  children: string[];
  warnings: string[];
}

/** Call it before the duplicate is closed, so that nothing which waited for it is free in between. */
export function handOver(transaction: Transaction, duplicate: Entity, typed: string): HandedOver {
  const { view } = transaction;
  const survivor = resolveId(view, typed);
  const to = survivor.id;
  const handed: HandedOver = { to, waiters: [], children: [], warnings: [] };
  if (survivor.closed_as === 'duplicate') handed.warnings.push(`${to} is itself closed as a duplicate.`);

  // The link to the duplicate stays, in case that is reopened.
  for (const waiter of view.findAll(view.waitersOf(duplicate.id))) {
    if (isOver(waiter) || waiter.id === to || view.blockersOf(waiter.id).includes(to)) continue;
    if (pathBetween(blockerEdges(view.waits(true)), to, waiter.id)) {
      handed.warnings.push(`${waiter.id} waited for ${duplicate.id}, and cannot wait for ${to}, which waits for it.`);
      continue;
    }
    const entity = view.entity(waiter)!;
    save(transaction, { ...entity, links: [...entity.links, { type: 'depends-on', to }] });
    handed.waiters.push(waiter.id);
  }

  const line = new Set([survivor, ...ancestorsOf(view, survivor)].map(({ id }) => id));
  for (const child of survivor.kind === duplicate.kind ? view.children(duplicate.id) : []) {
    // The survivor may be under the duplicate. It then moves up instead.
    const parent = line.has(child.id) ? duplicate.parent : to;
    save(transaction, { ...view.entity(child)!, parent });
    if (parent === to) handed.children.push(child.id);
  }
  return handed;
}
