import { isOver } from '../../model/kinds.js';
import { addsNoWords, originalIdOf } from '../../planning/copies.js';
import type { Summary, View } from '../../store/cache/view.js';

/** Archiving gives work up, and does not finish it. */
export const isFinished = (entity: Summary) => isOver({ ...entity, archived: false });

/** With a link between two, someone knows of both. Closing a duplicate leaves one, so reopening it is final. */
export const areToldApart = (view: View, a: Summary, b: Summary) =>
  a.parent === b.id ||
  b.parent === a.id ||
  view.linksFrom(a.id).some(({ target, mention }) => target === b.id && !mention) ||
  view.linksFrom(b.id).some(({ target, mention }) => target === a.id && !mention);

/** The finished spec or issue of which an old merge left this one as a copy, with nothing of its own to say. */
export function originalOf(view: View, copy: Summary): Summary | null {
  const id = originalIdOf(copy.id);
  const original = id && view.find(id, copy.kind);
  if (!original || isOver(copy) || !isFinished(original) || original.title !== copy.title) return null;
  if (areToldApart(view, copy, original)) return null;
  return addsNoWords(view.entity(copy)!.content, view.entity(original)!.content) ? original : null;
}

/** The ids of the unfinished issues that are such copies. */
export function knownCopies(view: View): Set<string> {
  const suspects = view.findAll(
    view.unfinished().flatMap(({ id, kind }) => (kind === 'issue' && originalIdOf(id) ? id : [])),
  );
  return new Set(suspects.filter((each) => originalOf(view, each)).map(({ id }) => id));
}
