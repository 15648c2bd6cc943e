export const LINK_TYPES = ['blocks', 'depends-on', 'implements', 'references', 'related', 'discovered-from'] as const;
export type LinkType = (typeof LINK_TYPES)[number];

/** What a command takes. */
export const LINK_NAMES = [...LINK_TYPES, 'blocked-by', 'parent-child'];

export interface Link {
  type: LinkType;
  to: string;
}

export const linkKey = (link: Link) => `${link.type} ${link.to}`;

/** Takes any letter case, `_` for `-`, and `blocked-by` for `depends-on`. */
export function asLinkType(text: string): LinkType | null {
  if (LINK_TYPES.includes(text as LinkType)) return text as LinkType;
  const name = text.trim().toLowerCase().replace(/[_ ]/g, '-');
  return name === 'blocked-by' ? 'depends-on' : (LINK_TYPES.find((type) => type === name) ?? null);
}

/** Who waits for whom, when the link orders work. */
export function ordering(from: string, link: Link): { waiter: string; blocker: string } | null {
  if (link.type === 'blocks') return { waiter: link.to, blocker: from };
  return link.type === 'depends-on' ? { waiter: from, blocker: link.to } : null;
}
