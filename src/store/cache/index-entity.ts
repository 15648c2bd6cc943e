import type { Anchor } from '../../anchors/anchor.js';
import { locationAt, search } from '../../anchors/locate-anchor.js';
import { firstClash } from '../../merge/markers.js';
import { closedAs } from '../../model/closing.js';
import { groupBy } from '../../model/collections.js';
import { DEFER_KEY, deferralText } from '../../model/deferral.js';
import { openConflicts, type Entity } from '../../model/entity.js';
import { isUnfinished, type Kind } from '../../model/kinds.js';
import { ordering } from '../../model/links.js';
import { mentionLinks } from '../../model/mentions.js';
import type { Sql } from './sqlite.js';

export function unindexEntity(sql: Sql, { kind, id }: { kind: Kind; id: string }): void {
  sql.run('DELETE FROM entities WHERE id = ? AND kind = ?', id, kind);
  sql.run("UPDATE feedback SET status = NULL WHERE target = ? AND status <> 'none'", id);
}

/** Puts an entity, and all that is derived from it, into the cache. */
export function indexEntity(sql: Sql, entity: Entity, updatedAt: string | null): void {
  unindexEntity(sql, entity);
  const { content, ...fields } = entity;
  const { n } = sql.get<{ n: number }>(
    `INSERT INTO entities VALUES (NULL, @id, @kind, @uuid, @title, @status, @priority, @type, @assignee, @parent, @tags,
      @archived, @unfinished, @unresolved, @created_at, @updatedAt, @closed_at, @closedAs, @deferUntil, NULL, 0) RETURNING n`,
    {
      ...fields,
      updatedAt,
      closedAs: closedAs(entity),
      deferUntil: entity.kind === 'issue' ? deferralText(entity.extra[DEFER_KEY]) : null,
      tags: JSON.stringify(entity.tags),
      archived: Number(entity.archived),
      unfinished: Number(isUnfinished(entity)),
      unresolved: Number(openConflicts(entity).length > 0 || firstClash(content) !== null),
    },
  )!;
  sql.run('INSERT INTO documents VALUES (?, ?, ?)', n, JSON.stringify(fields), content);
  for (const item of entity.feedback) {
    const values = [n, item.id, item.from, item.target, item.type, Number(item.dismissed), item.anchor ? null : 'none'];
    sql.run('INSERT INTO feedback VALUES (?, ?, ?, ?, ?, ?, ?, NULL, NULL, NULL, ?)', ...values, JSON.stringify(item));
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

/** Finds the present line of each anchor whose feedback or target has just been indexed. */
export function locateFeedback(sql: Sql): void {
  const rows = sql.all<{ rowid: number; target: string; item: string }>(
    'SELECT rowid, target, item FROM feedback WHERE status IS NULL',
  );
  for (const [target, group] of groupBy(rows, (row) => row.target)) {
    const [body = ''] = sql.column<string>(
      'SELECT content FROM entities JOIN documents USING (n) WHERE id = ?',
      target,
    );
    const lines = body.split('\n');
    for (const { rowid, item } of group) {
      const anchor = (JSON.parse(item) as { anchor: Anchor }).anchor;
      const { line, guess } = search(anchor, body);
      const { status } = locationAt(anchor, body, line);
      const text = lines[(line ?? guess ?? 0) - 1]?.trim() ?? null;
      sql.run(
        'UPDATE feedback SET status = ?, line = ?, guess = ?, text = ? WHERE rowid = ?',
        status,
        line,
        guess,
        text,
        rowid,
      );
    }
  }
}
