import { completed } from '../formats/fields.js';
import type { LineReading } from '../formats/jsonl.js';
import { mergeEntity } from '../merge/merge-entity.js';
import { foldLines } from '../merge/repeated-lines.js';
import type { Entity } from '../model/entity.js';
import { sameJson } from '../model/json.js';
import { bothSides } from './history.js';
import type { Sides } from './observe.js';
import type { Surroundings } from './surroundings.js';

export type Winner = 'markdown' | 'jsonl';

export interface Decision {
  entity: Entity | null;
  /** The markdown as it is now, with what it is silent about filled in. */
  markdown: Entity | null;
  line: LineReading | null;
  /** Whether even a read writes it: it carries over an uncommitted edit or rebuilds a missing side. */
  urgent: boolean;
  /** What to compare with next time, should the sides stay out of step. */
  base: Entity | null;
  note?: 'restored' | 'clash' | 'outdated';
}

/** What one entity is, given its three copies. docs/sync.md has these rules as a table. */
export function decide(sides: Sides, around: Surroundings, hasCache: boolean, winner?: Winner): Decision {
  const { id, base, file } = sides;
  const line = sides.lines.length > 1 ? foldLines(sides.lines, around.beforeMerge(id)) : (sides.lines[0] ?? null);
  // Silence is no deletion when sudocode 0.2 dropped the key. It is one when git brought a line that never had it.
  const isSilent = line && base && !sameJson(completed(line, base), line.entity) && around.visibility() === 'ignored';
  const readings = { markdown: sides.markdown, line: (isSilent && around.history().inItsOwnHistory(line)) || line };
  const [markdown, jsonl] = bothSides(readings, base);
  const take = (entity: Entity | null, urgent: boolean, more: Partial<Decision> = {}): Decision => ({
    entity,
    markdown,
    line,
    urgent,
    base,
    ...more,
  });
  const merge = (from: Entity | null, urgent: boolean, oursWins = false) => {
    const [ours, theirs] = bothSides(readings, from);
    const { entity, clash } = mergeEntity(from, ours, theirs, { oursWins });
    return take(entity, urgent, { markdown: ours, base: from, ...(clash && { note: 'clash' }) });
  };

  // A side that cannot be read has no say.
  if (sides.markdownHeld && !markdown)
    return take(jsonl ?? base, !line && around.jsonlMissing(), { base: base ?? jsonl });
  if (sameJson(markdown, jsonl)) return take(markdown, false, { base: markdown });
  if (sides.lineHeld) return take(markdown, false, { base: null });

  if (!line && around.jsonlMissing()) return take(markdown, true, base ? { note: 'restored' } : {});
  if (!markdown && around.folderMissing()) return take(jsonl, true, base ? { note: 'restored' } : {});
  if (winner === 'markdown' && markdown) return take(markdown, true);
  if (winner === 'jsonl' && jsonl) return take(jsonl, true);

  // The common case, an edit in an editor, needs no history.
  const lineUnchanged = sameJson(jsonl, base);
  if (hasCache && lineUnchanged && !sides.pending && around.isUncommitted(file?.path ?? sides.knownPath)) {
    return take(markdown, true);
  }

  if (around.visibility() !== 'tracked') {
    if (hasCache) return merge(base, true);
    if (!markdown || !sides.markdown!.hasId || around.visibility() === 'no git') return take(markdown ?? jsonl, true);
    return around.isNewerThanJsonl(file!.path) ? take(markdown, true) : take(jsonl, true, { note: 'outdated' });
  }

  const head = around.history().at('HEAD', id);
  const markdownAtHead = sameJson(head.markdown?.entity, sides.markdown?.entity);
  const lineAtHead = sameJson(
    head.line?.entity,
    (sides.lines.length > 1 ? foldLines(sides.lines, null) : line)?.entity,
  );
  // Writing back a line that a stash has taken would make the stash impossible to pop.
  const isNewEdit = !markdownAtHead && !(hasCache && sameJson(markdown, sides.before));
  const urgent = isNewEdit || !lineAtHead;
  // After a pull, a stash or a checkout, what the cache last saw says nothing about who changed what.
  const gitMovedIt = lineAtHead && (markdownAtHead || !lineUnchanged);
  return !hasCache || gitMovedIt ? merge(around.history().lastAgreed(id), urgent, true) : merge(base, urgent);
}
