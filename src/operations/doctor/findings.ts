import { decode, splitLines } from '../../formats/encoding.js';
import { attempt } from '../../model/errors.js';
import { jsonlPath } from '../../model/kinds.js';
import type { Sources } from '../../store/files/sources.js';
import type { Summary } from '../../store/cache/view.js';

export interface Finding {
  severity: 'error' | 'warning';
  code: string;
  id: string | null;
  /** Relative to `.sudocode/`. */
  path: string;
  line: number;
  message: string;
  /** The cure. */
  hint: string;
  /** Whether `doctor --fix` mends it. */
  fixable: boolean;
}

/** A line of the body, or text to find in the frontmatter. */
export type Spot = number | string | null;
export type Report = (
  entity: Summary,
  spot: Spot,
  code: string,
  message: string,
  hint: string,
  fixable?: boolean,
) => Finding;

/** Makes findings about entities, each with the line of the file to go to. */
export function reporter(sources: Sources, severity: Finding['severity']): Report {
  const placeOf = ({ id, kind, path, body_offset }: Summary, spot: Spot) => {
    if (!path) {
      const file = sources.jsonl(kind);
      return { path: jsonlPath(kind), line: file.lines.find((line) => file.idOf(line) === id)?.number ?? 1 };
    }
    if (typeof spot !== 'string') return { path, line: spot === null ? 1 : spot + body_offset };
    const lines = splitLines(decode(attempt(() => sources.read(path)) ?? Buffer.alloc(0)));
    return { path, line: lines.findIndex((line) => line.toLowerCase().includes(spot.toLowerCase())) + 1 || 1 };
  };
  return (entity, spot, code, message, hint, fixable = false) => ({
    severity,
    code,
    id: entity.id,
    ...placeOf(entity, spot),
    message,
    hint,
    fixable,
  });
}
