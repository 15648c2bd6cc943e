import { toRecord } from '../../formats/jsonl.js';
import { OUTCOME_KEY } from '../../model/closing.js';
import type { Json } from '../../model/json.js';
import type { Kind } from '../../model/kinds.js';
import type { Summary } from '../../store/cache/rows.js';
import type { View } from '../../store/cache/view.js';

/** A spec or issue as `--json` prints it: the keys of its JSONL line, your own included, and a few more. */
export interface EntityRecord {
  id: string;
  kind: Kind;
  uuid: string;
  title: string;
  content: string;
  status: string | null;
  priority: number;
  type: string | null;
  archived: 0 | 1;
  parent_id: string | null;
  tags: string[];
  created_at: string | null;
  updated_at: string | null;
  /** The markdown file, relative to `.sudocode/`. */
  file_path: string | null;
  [key: string]: Json;
}

export function recordOf(view: View, { id, kind }: { id: string; kind: Kind }): EntityRecord {
  const { path, status, type, closed_as, elsewhere } = view.find(id, kind)!;
  // Programs take any `closed_as` for work that was dropped.
  const { [OUTCOME_KEY]: _, ...record } = toRecord(view.entity({ id, kind })!, view.derivedFor({ id, kind }));
  return {
    ...record,
    kind,
    status,
    type,
    file_path: path,
    ...(closed_as && { closed_as }),
    ...(elsewhere && { elsewhere }),
  } as EntityRecord;
}

export const recordsOf = (view: View, items: { id: string; kind: Kind }[]) => items.map((item) => recordOf(view, item));

export const brief = ({ id, kind, title, status, closed_as, elsewhere }: Summary) => ({
  id,
  kind,
  title,
  status,
  ...(closed_as && { closed_as }),
  ...(elsewhere && { elsewhere }),
});
