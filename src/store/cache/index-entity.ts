import { firstClash } from '../../merge/markers.js';
import { closedAs } from '../../model/closing.js';
import { DEFER_KEY, deferralText } from '../../model/deferral.js';
import { openConflicts, type Entity } from '../../model/entity.js';
import { isAnchored } from '../../model/feedback.js';
import { isUnfinished, type Kind } from '../../model/kinds.js';
import { ordering } from '../../model/links.js';
import { mentionLinks } from '../../model/mentions.js';
import type { Sql } from './sqlite.js';

export function unindexEntity(sql: Sql, { kind, id }: { kind: Kind; id: string }): void {
  sql.run('DELETE FROM entities WHERE id = ? AND kind = ?', id, kind);
  sql.run("UPDATE feedback SET status = NULL WHERE target = ? AND status <> 'none'", id);
}

/** Puts an entity, and all that is derived from it, into the cache. */
export function indexEntity(
  sql: Sql,
  entity: Entity,
  updatedAt: string | null,
  path: string | null,
  bodyOffset: number,
): void {
  unindexEntity(sql, entity);
  const { content, ...fields } = entity;
  const { id, kind, uuid, title, status, priority, type, assignee, parent, tags, archived, created_at, closed_at } =
    entity;
  const unresolved = openConflicts(entity).length > 0 || firstClash(content) !== null;
  const deferUntil = kind === 'issue' ? deferralText(entity.extra[DEFER_KEY]) : null;
  const n = sql.insert(
    'INSERT INTO entities VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)',
    ...[id, kind, uuid, title, status, priority, type, assignee, parent, JSON.stringify(tags)],
    ...[+archived, +isUnfinished(entity), +unresolved],
    ...[created_at, updatedAt, closed_at, closedAs(entity), deferUntil, path, bodyOffset],
  );
  sql.run('INSERT INTO documents VALUES (?, ?, ?)', n, JSON.stringify(fields), content);
  for (const item of entity.feedback) {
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
  for (const [mention, links] of [entity.links, mentionLinks(entity)].entries()) {
    for (const link of links) {
      const { waiter = null, blocker = null } = ordering(entity.id, link) ?? {};
      sql.run(
        'INSERT INTO links VALUES (?, ?, ?, ?, ?, ?, ?)',
        n,
        entity.id,
        link.type,
        link.to,
        mention,
        waiter,
        blocker,
      );
    }
  }
}

export function setLocation(sql: Sql, { kind, id }: Entity, path: string, bodyOffset: number): void {
  sql.run('UPDATE entities SET path = ?, body_offset = ? WHERE id = ? AND kind = ?', path, bodyOffset, id, kind);
}
