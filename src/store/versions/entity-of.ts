import { withUnstatedFrom } from '../../formats/fields.js';
import { foldLines } from '../../merge/repeated-lines.js';
import type { Entity } from '../../model/entity.js';
import { withLineEdits, type FileAndLines } from '../reconcile/decide.js';

/** What a file and its lines say by themselves, with no history to ask. */
export function entityOf({ file, lines }: FileAndLines): Entity | null {
  const line = lines.length ? foldLines(lines, null).entity : null;
  if (!file) return line;
  return withLineEdits(withUnstatedFrom(file, line), lines, { lastCommitOfFile: () => null, base: () => null }).entity;
}
