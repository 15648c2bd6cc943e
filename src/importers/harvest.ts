import { fieldOfKey } from '../formats/fields.js';
import { blankEntity, withImplied, type Entity, type Feedback } from '../model/entity.js';
import { explain, unlessRefused } from '../model/errors.js';
import { derivedUuid } from '../model/ids.js';
import type { Json, JsonObject } from '../model/json.js';
import { RULES, type Kind } from '../model/kinds.js';
import { isMoment, readName, readPriority, readStatus, readText, readTime } from '../model/values.js';
import { oneLine, place } from '../model/wording.js';
import { nearestStatus } from './statuses.js';

/** Another tool's files: text by path from the project's root, with LF line ends. */
export type Files = Map<string, string>;

export interface Item {
  entity: Entity;
  updatedAt: string | null;
  /** Finished work that is not worth a new issue, but closes one from an earlier import. */
  onlyIfKnown?: boolean;
  /** A document whose tasks are items too. */
  isTaskList?: boolean;
}

/** A record in the source's own words. */
export interface Raw extends Partial<Omit<Entity, 'status' | 'priority' | 'type' | 'extra'>> {
  kind: Kind;
  id: string;
  status?: Json | undefined;
  /** The status to take, as one of our words, when the source's is none of them. */
  nearest?: string | undefined;
  priority?: Json | undefined;
  type?: Json | undefined;
  updatedAt?: string | null;
  /** Keys that have no field of ours, and keys of ours. */
  rest?: JsonObject;
  extra?: JsonObject;
}

// These mean something here. `checks` would even be run.
const RESERVED =
  /^(checks|verified|files|task|imported|imported_as|closed_as|met|accepted|covers|source|github|defer_until|started_at)$/i;

const isEmpty = (value: Json) => value === null || value === '' || (Array.isArray(value) && !value.length);

/** The one form that every reader fills. */
export class Harvest {
  readonly items: Item[] = [];
  /** By what it says, how often it was done. */
  readonly mapped = new Map<string, number>();
  readonly leftOut: { where: string; reason: string }[] = [];
  readonly unreadable: { where: string; reason: string }[] = [];

  constructor(readonly tool: string) {}

  map(what: string, from: string, to: string): void {
    const key = `${what} ${from} → ${to}`;
    this.mapped.set(key, (this.mapped.get(key) ?? 0) + 1);
  }

  leave = (where: string, reason: string) => void this.leftOut.push({ where, reason });

  /** A record that cannot be read is named, and the rest goes on. */
  reading(path: string, line: number | null, read: () => void): void {
    try {
      read();
    } catch (cause) {
      const error = cause instanceof SyntaxError ? { message: cause.message, line: null } : explain(cause);
      this.unreadable.push({ where: place(path, line ?? error.line), reason: error.message });
    }
  }

  add(raw: Raw): Item {
    const { kind, id, status, nearest, priority, type, updatedAt = null, rest = {}, extra = {}, ...given } = raw;
    const tags = [...(given.tags ?? [])];
    const translated = <T>(what: string, value: Json | undefined, read: (text: string) => T | null, otherwise: T) => {
      const text = readText(value);
      if (text === null) return null;
      const known = unlessRefused(() => read(text));
      if (known === null) tags.push(`${what}:${text}`);
      if (String(known) !== text) this.map(what, text, String(known ?? otherwise));
      return known ?? otherwise;
    };
    const blank = blankEntity(kind, id, derivedUuid(`${this.tool} ${kind} ${id}`));
    const guess = (kind === 'issue' && nearestStatus(readText(status) ?? '')) || nearest;
    const ours = translated('status', status, (text) => readStatus(kind, text), guess ?? RULES[kind].initialStatus);
    const ourType = (text: string) => RULES[kind].types.find((each) => each === text.toLowerCase()) ?? null;
    const kept = Object.entries(rest)
      .filter(([, value]) => !isEmpty(value))
      .map(([key, value]): [string, Json] => [
        fieldOfKey(key) || RESERVED.test(key) ? `${this.tool}_${key}` : key,
        value,
      ]);
    const entity: Entity = {
      ...blank,
      ...given,
      title: oneLine(given.title ?? '') || id,
      status: ours ? readStatus(kind, ours) : blank.status,
      priority: translated('priority', priority, readPriority, 2) ?? 2,
      type: translated('type', type, ourType, kind === 'issue' ? 'task' : 'feature'),
      tags,
      extra: { ...Object.fromEntries(kept), ...extra },
    };
    this.items.push({ entity: withImplied(withImplied(entity, status), ours), updatedAt });
    return this.items.at(-1)!;
  }

  /** The items with each id once. Of two versions of a record the newer stays, and another record gets another id. */
  distinctItems(): Item[] {
    const byId = new Map<string, Item>();
    for (const item of this.items) {
      const { id, title, created_at } = item.entity;
      const isVersion = ({ entity }: Item) =>
        created_at === entity.created_at && (isMoment(created_at) || title === entity.title);
      let key = id;
      for (let n = 2; byId.has(key) && !isVersion(byId.get(key)!); n++) key = `${id}-${n}`;
      const other = byId.get(key);
      if (other) this.leave(id, 'an older version of a record');
      else if (key !== id) this.map('repeated id', id, key);
      if (!other || (item.updatedAt ?? '') >= (other.updatedAt ?? ''))
        byId.set(key, { ...item, entity: { ...item.entity, id: key } });
    }
    return [...byId.values()];
  }

  comment(target: string, key: string, content: string, agent: Json | undefined, time: Json | undefined): Feedback {
    const created_at = readTime(time);
    return {
      id: derivedUuid(`${this.tool} ${target} ${key}`),
      from: null,
      target,
      type: 'comment',
      content: content.trim(),
      agent: readName(agent ?? null),
      anchor: null,
      dismissed: false,
      created_at,
      updated_at: created_at,
      extra: {},
    };
  }
}

/** A body from a first text and named ones. */
export const sections = (first: Json | undefined, named: Record<string, Json | undefined>) =>
  [readText(first), ...Object.entries(named).map(([name, text]) => readText(text) && `## ${name}\n\n${readText(text)}`)]
    .filter(Boolean)
    .join('\n\n');

export const listOf = (value: Json | undefined): Json[] =>
  Array.isArray(value) ? value : isEmpty(value ?? null) ? [] : [value!];
