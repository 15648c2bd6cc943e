import { firstClash } from '../../merge/markers.js';
import { closedAs } from '../../model/closing.js';
import { DEFER_KEY, deferralText } from '../../model/deferral.js';
import { openConflicts, type Entity, type Feedback } from '../../model/entity.js';
import { isAnchored } from '../../model/feedback.js';
import { isUnfinished, type Kind } from '../../model/kinds.js';
import { ordering, type Link } from '../../model/links.js';
import { mentionLinks } from '../../model/mentions.js';
import type { Sql } from './sqlite.js';

export function unindexEntity(sql: Sql, { kind, id }: { kind: Kind; id: string }): void {
  sql.run('DELETE FROM entities WHERE id = ? AND kind = ?', id, kind);
  sql.run("UPDATE feedback SET status = NULL WHERE target = ? AND status <> 'none'", id);
}

export interface Entry {
  entity: Entity;
  updatedAt: string | null;
  path: string | null;
  /** How many lines of the file come before the body. */
  offset: number;
  /** The body in UTF-8, where that is at hand: encoding it again is a large share of a first run. */
  body?: Buffer;
}

function addRow(sql: Sql, { entity, updatedAt, path, offset }: Entry): number {
  const { id, kind, content } = entity;
  return sql.insert(
    'INSERT INTO entities VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)',
    id,
    kind,
    entity.uuid,
    entity.title,
    entity.status,
    entity.priority,
    entity.type,
    entity.assignee,
    entity.parent,
    JSON.stringify(entity.tags),
    Number(entity.archived),
    Number(isUnfinished(entity)),
    Number(openConflicts(entity).length > 0 || firstClash(content) !== null),
    entity.created_at,
    updatedAt,
    entity.closed_at,
    closedAs(entity),
    kind === 'issue' ? deferralText(entity.extra[DEFER_KEY]) : null,
    path,
    offset,
  );
}

function addLinks(sql: Sql, n: number, id: string, links: Link[], mention: 0 | 1): void {
  for (const link of links) {
    const { waiter = null, blocker = null } = ordering(id, link) ?? {};
    sql.run('INSERT INTO links VALUES (?, ?, ?, ?, ?, ?, ?)', n, id, link.type, link.to, mention, waiter, blocker);
  }
}

function addFeedback(sql: Sql, n: number, item: Feedback): void {
  const values = [
    n,
    item.id,
    item.from,
    item.target,
    item.type,
    Number(item.dismissed),
    isAnchored(item) ? null : 'none',
  ];
  sql.run('INSERT INTO feedback VALUES (?, ?, ?, ?, ?, ?, ?, NULL, ?)', ...values, JSON.stringify(item));
}

/** Adds entities that the cache does not have, a table at a time: that is twice as fast as an entity at a time. */
export function addEntities(sql: Sql, entries: Entry[]): void {
  const fields = entries.map(({ entity }) => JSON.stringify({ ...entity, content: '', feedback: [] }));
  const mentions = entries.map(({ entity }) => mentionLinks(entity));
  const rows = entries.map((entry) => addRow(sql, entry));
  entries.forEach(({ entity, body }, i) =>
    sql.run('INSERT INTO documents VALUES (?, ?, CAST(? AS TEXT))', rows[i], fields[i], body ?? entity.content),
  );
  entries.forEach(({ entity }, i) => entity.feedback.forEach((item) => addFeedback(sql, rows[i]!, item)));
  entries.forEach(({ entity }, i) => {
    addLinks(sql, rows[i]!, entity.id, entity.links, 0);
    addLinks(sql, rows[i]!, entity.id, mentions[i]!, 1);
  });
}

/** Puts entities, and all that is derived from them, into the cache. */
export function indexEntities(sql: Sql, entries: Entry[]): void {
  for (const { entity } of entries) unindexEntity(sql, entity);
  addEntities(sql, entries);
}

export function setLocation(sql: Sql, { kind, id }: Entity, path: string, bodyOffset: number): void {
  sql.run('UPDATE entities SET path = ?, body_offset = ? WHERE id = ? AND kind = ?', path, bodyOffset, id, kind);
}
