import { normalBody, type Entity } from '../../model/entity.js';
import { SudocodeError } from '../../model/errors.js';
import { RULES } from '../../model/kinds.js';
import { readChoice, readList, readName, readPriority, readStatus, readText } from '../../model/values.js';
import type { View } from '../../store/cache/view.js';
import { checkedLink } from './link.js';
import { resolveId } from './resolve-id.js';

/** What to set on a spec or issue. A key that is left out stays as it is, and '' or null clears one. */
export interface Changes {
  title?: string | undefined;
  /** The whole body. */
  content?: string | undefined;
  /** A paragraph for the end of the body. */
  append?: string | undefined;
  status?: string | undefined;
  priority?: number | string | undefined;
  type?: string | null | undefined;
  assignee?: string | null | undefined;
  parent?: string | null | undefined;
  tags?: string[] | undefined;
  addTags?: string[] | undefined;
  removeTags?: string[] | undefined;
  /** Links to add, from this entity. */
  links?: { type: string; to: string }[] | undefined;
  archived?: boolean | undefined;
}

function titleFrom(text: string): string {
  const title = readText(text.replace(/[\r\n]+/g, ' '));
  if (!title) throw new SudocodeError('invalid_value', 'The title is empty.', 'Give it a few words.');
  return title;
}

function parentFrom(view: View, entity: Entity, typed: string): string {
  const parent = resolveId(view, typed);
  if (parent.kind === entity.kind) return parent.id;
  throw new SudocodeError(
    'wrong_kind',
    `${parent.id} cannot be the parent: a parent and its child are both specs or both issues.`,
    'An issue belongs to a spec through an `implements` link.',
  );
}

export function withChanges(view: View, entity: Entity, changes: Changes): Entity {
  const {
    title,
    content,
    append,
    status,
    priority,
    type,
    assignee,
    parent,
    tags,
    addTags = [],
    removeTags = [],
    links = [],
    archived,
  } = changes;
  const next = { ...entity };
  if (title !== undefined) next.title = titleFrom(title);
  if (content !== undefined) next.content = normalBody(content);
  if (append) next.content = next.content ? `${next.content}\n\n${append}` : append;
  if (status !== undefined) next.status = readStatus(entity.kind, status);
  if (priority !== undefined) next.priority = readPriority(priority);
  if (type !== undefined)
    next.type = type ? readChoice(type, `a type for ${entity.kind}s`, RULES[entity.kind].types) : null;
  if (assignee !== undefined) next.assignee = readName(assignee);
  if (parent !== undefined) next.parent = parent ? parentFrom(view, entity, parent) : null;
  if (archived !== undefined) next.archived = archived;
  const removed = readList(removeTags);
  next.tags = [...(tags ? readList(tags) : entity.tags), ...readList(addTags)].filter((tag) => !removed.includes(tag));
  next.links = [...entity.links, ...links.map((link) => checkedLink(view, entity.id, link.to, link.type))];
  // Setting a field settles a merge conflict over it, even when the value stays.
  next.conflicts = entity.conflicts.filter(({ field }) => changes[field as keyof Changes] === undefined);
  return next;
}
