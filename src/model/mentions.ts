import { proseLines } from './scan-markdown.js';
import { sortedSet } from './collections.js';
import type { Entity } from './entity.js';
import { asLinkType, linkKey, ordering, type Link } from './links.js';

export interface Mention extends Link {
  /** Counted from 1. */
  line: number;
  /** Where the id starts in its line. */
  column: number;
}

/** Captures the opening, the id, the display text and the type. Every part is bounded, so a scan is linear. */
export const MENTION =
  /(\[\[@?)([\p{L}\p{N}][\p{L}\p{N}._-]{0,99})(?:#[^[\]|]{0,200})?(?:\\?\|([^[\]]{0,300}))?\]\](?: ?\{ {0,3}(?:type: {0,3})?([A-Za-z_-]{1,20}) {0,3}\})?/gu;

export function findMentions(body: string): Mention[] {
  if (!body.includes('[[')) return [];
  return proseLines(body, '[[').flatMap((text, index) =>
    (text ? [...text.matchAll(MENTION)] : []).map((match): Mention => {
      const type = asLinkType(match[4] ?? '') ?? 'references';
      // "[[X]]{ blocks }" reads as "X blocks this".
      const stored = type === 'blocks' ? 'depends-on' : type;
      return { to: match[2]!, type: stored, line: index + 1, column: match.index + match[1]!.length };
    }),
  );
}

/** The links that an entity has only because its body mentions them. */
export function mentionLinks(entity: Entity): Link[] {
  const stored = new Set(entity.links.map(linkKey));
  const ordered = new Set(entity.links.filter((link) => ordering(entity.id, link)).map((link) => link.to));
  const links = findMentions(entity.content)
    .map(({ type, to }) => ({ type, to }))
    .filter((link) => link.to !== entity.id && !stored.has(linkKey(link)))
    .filter((link) => !(ordering(entity.id, link) && ordered.has(link.to)));
  return sortedSet(links, linkKey);
}

/** Points mentions of `from` at `to`, on the lines that `applies` accepts. */
export function renameMentions(body: string, from: string, to: string, applies: (line: string) => boolean): string {
  const original = body.split('\n');
  const lines = [...original];
  for (const { to: id, line, column } of findMentions(body).reverse()) {
    const text = lines[line - 1]!;
    if (id !== from || !applies(original[line - 1]!)) continue;
    lines[line - 1] = text.slice(0, column) + to + text.slice(column + from.length);
  }
  return lines.join('\n');
}
