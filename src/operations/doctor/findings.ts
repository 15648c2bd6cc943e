import { decode, splitLines } from '../../formats/encoding.js';
import type { Conflict } from '../../model/entity.js';
import { unlessRefused } from '../../model/errors.js';
import { looksLikeId } from '../../model/ids.js';
import { jsonlPath } from '../../model/kinds.js';
import { chain, quoted, someOf } from '../../model/wording.js';
import type { Readiness } from '../../planning/readiness.js';
import type { Summary, View } from '../../store/cache/view.js';
import { StoredFiles } from '../../store/stored-files.js';
import type { Project } from '../project/project.js';
import type { Past } from '../requirements/past.js';
import type { Superseded } from '../requirements/superseded.js';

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
type Spot = number | string | null;
export type Report = (
  entity: Summary,
  spot: Spot,
  code: string,
  message: string,
  hint: string,
  fixable?: boolean,
) => Finding;

/** Makes findings about entities, each with the line of the file to go to. */
export function reporter(files: StoredFiles, severity: Finding['severity']): Report {
  const placeOf = ({ id, kind, path, body_offset }: Summary, spot: Spot) => {
    if (!path) return { path: jsonlPath(kind), line: files.lineNumberOf({ kind, id }) ?? 1 };
    if (typeof spot !== 'string') return { path, line: spot === null ? 1 : spot + body_offset };
    const lines = splitLines(decode(unlessRefused(() => files.read(path)) ?? Buffer.alloc(0)));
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

/** What `doctor` and an editor both say, as a message and its cure. */
export const FAULTS = {
  link: (id: string, type: string, target: string) =>
    [
      `${id} ${type} ${target}, which does not exist.`,
      `Unless a merge will bring it: \`sudocode unlink ${id} ${target}\`.`,
    ] as const,
  parent: (id: string, kind: string, parent: string) =>
    [
      `The parent of ${id}, ${parent}, does not exist.`,
      `\`sudocode ${kind} update ${id} --parent ''\` clears it.`,
    ] as const,
  mention: (id: string, targets: string[]) =>
    [
      `${id} mentions ${someOf(targets)}, which ${targets.length > 1 ? 'do' : 'does'} not exist.`,
      'Correct the id, or put an example in backticks.',
    ] as const,
  waits: (cycle: string[]) =>
    [`These wait for each other: ${chain(cycle)}.`, 'Remove one link with `sudocode unlink`.'] as const,
  parents: (cycle: string[]) =>
    [`These are each other's parents: ${chain(cycle)}.`, "Clear one with `update <id> --parent ''`."] as const,
  clash: (id: string) => [`${id} holds two versions of its text.`, 'Edit the text between the markers.'] as const,
  lost: (id: string, { field, kept, other }: Conflict) =>
    [
      `A merge kept ${field} ${quoted(kept)} over ${quoted(other)} in ${id}.`,
      `Set ${field} to settle it, or delete the conflicts: list.`,
    ] as const,
};

/** A mention of such a word is a fault when nothing has that id. `s-xxxx` or `SPEC-000` is text about ids. */
export const isMeantAsId = (text: string) =>
  looksLikeId(text) && !/-(x{3,}|y{3,}|abc\w*|xyz\w*|0+|1234\d*)$/i.test(text);

export interface Examined {
  /** One for all rules, since it holds the history of every spec. */
  past: Past;
  /** By spec, what other specs supersede of it. */
  replaced: Map<string, Superseded[]>;
  project: Project;
  view: View;
  readiness: Readiness;
  report: Report;
  all: Summary[];
  byId: Map<string, Summary>;
  /** Neither archived nor closed: nobody will act on a remark about the rest. */
  live: Summary[];
}
