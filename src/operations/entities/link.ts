import { SudocodeError } from '../../model/errors.js';
import { sameJson } from '../../model/json.js';
import { LINK_NAMES, asLinkType, ordering, type Link, type LinkType } from '../../model/links.js';
import { invalid } from '../../model/values.js';
import type { LinkRow, View } from '../../store/cache/view.js';
import type { Project } from '../project/project.js';
import { matchingIds, resolveEntity, resolveId } from '../lookup/resolve-id.js';
import { save } from './save.js';

const isParentChild = (type: string | undefined) => /^parent[-_]child$/i.test(type ?? '');

function linkTypeFrom(text: string): LinkType {
  const type = asLinkType(text);
  if (!type) throw invalid(text, 'a link type', `Use ${LINK_NAMES.join(', ')}.`);
  return type;
}

export function checkedLink(view: View, from: string, typed: string, type: string): Link {
  const link = { type: linkTypeFrom(type), to: resolveId(view, typed).id };
  if (link.to !== from) return link;
  throw new SudocodeError('cycle', `${from} cannot link to itself: that is a cycle.`, 'Name another spec or issue.');
}

export interface Linked {
  from: string;
  to: string;
  type: string;
  success: true;
  /** False when the link was there already. */
  changed: boolean;
}

/** `A blocks B` and `B depends-on A` say the same. */
const says = (row: LinkRow, from: string, link: Link) =>
  ordering(from, link)
    ? sameJson(ordering(row.source, { type: row.type, to: row.target }), ordering(from, link))
    : row.source === from && row.type === link.type;

const rowsBetween = (view: View, a: string, b: string) => [
  ...view.linksFrom(a).filter((row) => row.target === b),
  ...view.linksTo(a).filter((row) => row.source === b),
];

export function link(project: Project, fromId: string, toId: string, type = 'references'): Promise<Linked> {
  return project.store.write((transaction) => {
    const { view } = transaction;
    const from = resolveEntity(view, fromId);
    if (isParentChild(type)) {
      const child = resolveEntity(view, toId, from.kind);
      save(transaction, { ...child, parent: from.id });
      return { from: from.id, to: child.id, type: 'parent-child', success: true, changed: child.parent !== from.id };
    }
    const added = checkedLink(view, from.id, toId, type);
    const changed = !rowsBetween(view, from.id, added.to).some((row) => !row.mention && says(row, from.id, added));
    if (changed) save(transaction, { ...from, links: [...from.links, added] });
    return { from: from.id, to: added.to, type: added.type, success: true, changed };
  });
}

export interface Unlinked {
  from: string;
  to: string;
  success: true;
  removed: { from: string; to: string; type: string }[];
  /** Links that stay because a body mentions them. */
  mentions: { from: string; to: string; type: string }[];
}

/** Removes links of one type, or with no type every link between the two. */
export function unlink(project: Project, fromId: string, toId: string, type?: string): Promise<Unlinked> {
  return project.store.write((transaction) => {
    const { view } = transaction;
    const from = resolveId(view, fromId).id;
    // The other end may be gone, which is the usual reason to unlink.
    const linked = matchingIds([...new Set(view.linksFrom(from).map((row) => row.target))], toId);
    const to = linked.length === 1 && !view.find(toId) ? linked[0]! : resolveId(view, toId).id;
    const wanted = (row: LinkRow) =>
      !type || (!isParentChild(type) && says(row, from, { type: linkTypeFrom(type), to }));
    const named = (row: LinkRow) => ({ from: row.source, to: row.target, type: row.type as string });

    const removed = rowsBetween(view, from, to)
      .filter((row) => !row.mention && wanted(row))
      .map(named);
    for (const gone of removed) {
      const entity = resolveEntity(view, gone.from);
      transaction.put({
        ...entity,
        links: entity.links.filter((each) => each.to !== gone.to || each.type !== gone.type),
      });
    }
    if ((!type || isParentChild(type)) && view.find(to)?.parent === from) {
      transaction.put({ ...resolveEntity(view, to), parent: null });
      removed.push({ from, to, type: 'parent-child' });
    }
    const mentions = rowsBetween(view, from, to).filter(wanted).map(named);
    if (!removed.length && mentions[0]) {
      throw new SudocodeError(
        'mention',
        `That link comes from [[${mentions[0].to}]] in the text of ${mentions[0].from}.`,
        `Remove the mention: \`sudocode edit ${mentions[0].from}\`.`,
      );
    }
    return { from, to, success: true, removed, mentions };
  });
}
