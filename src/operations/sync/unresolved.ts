import { firstClash } from '../../merge/markers.js';
import { openConflicts, type Conflict } from '../../model/entity.js';
import type { View } from '../../store/cache/view.js';

export interface Unresolved {
  id: string;
  path: string | null;
  /** The line of the file where two versions of the text stand between markers. */
  clash_line: number | null;
  conflicts: Conflict[];
}

export function unresolvedIn(view: View): Unresolved[] {
  return view.unresolved().map((summary) => {
    const entity = view.entity(summary)!;
    const line = firstClash(entity.content);
    return {
      id: summary.id,
      path: summary.path,
      clash_line: line && line + summary.body_offset,
      conflicts: openConflicts(entity),
    };
  });
}
