import type { Anchor } from '../../anchors/anchor.js';
import { createAnchor } from '../../anchors/create-anchor.js';
import { placeFeedback } from '../../anchors/place-feedback.js';
import { shortForm } from '../../anchors/short-anchor.js';
import { groupBy } from '../../model/collections.js';
import type { Feedback } from '../../model/entity.js';
import type { FeedbackRow, View } from '../../store/cache/view.js';

/** Null unless the short form finds the same line. An anchor of sudocode 0.2 has too little, and is made anew there. */
function shortened({ item, placed }: FeedbackRow, body: string): Feedback | null {
  const long = item.anchor as unknown as Anchor;
  const anchors = [long.line_text && long, placed!.line && placed!.text && createAnchor(body, placed!.line)];
  const items = anchors.flatMap((anchor) =>
    anchor ? { ...item, anchor: null, extra: { ...item.extra, ...shortForm(anchor) } } : [],
  );
  return items.find((short) => placeFeedback(short, body)!.line === placed!.line) ?? null;
}

/** The entities that hold feedback in the long form, each with as much of it shortened as can be. */
export function withShortFeedback(view: View) {
  const bodyOf = (id: string) => view.findAll([id]).map((target) => view.entity(target)!.content)[0] ?? '';
  const rows = view.feedback().filter(({ item }) => item.anchor);
  const items = [...groupBy(rows, ({ item }) => item.target)].flatMap(([target, group]) => {
    const body = bodyOf(target);
    return group.flatMap((row) => [shortened(row, body) ?? []].flat().map((short) => ({ ...row, short })));
  });
  return [...groupBy(items, ({ holder }) => holder)].map(([id, group]) => {
    const entity = view.entity({ id, kind: group[0]!.kind })!;
    const feedback = entity.feedback.map((item) => group.find(({ short }) => short.id === item.id)?.short ?? item);
    return { entity: { ...entity, feedback }, count: group.length };
  });
}
