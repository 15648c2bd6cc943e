import { groupBy } from '../../model/collections.js';
import { KINDS, jsonlPath, kindOfPath } from '../../model/kinds.js';
import { blockerEdges, edgesOf, findCycles } from '../../planning/dependencies.js';
import type { Changeset } from '../../store/changeset.js';
import type { Problem } from '../../store/cache/problems.js';
import type { Summary } from '../../store/cache/view.js';
import { FAULTS, reporter, type Finding } from './findings.js';
import { readinessIn } from '../planning/ready.js';
import { unresolvedIn } from '../planning/status.js';

/** A damaged JSONL line can go when the entity's markdown is there to write it again. */
export function isRebuildable({ sources, files }: Changeset, { path, line }: Problem): boolean {
  if (!path.endsWith('.jsonl')) return false;
  const file = sources.jsonl(kindOfPath(path));
  const damaged = file.lines.find(({ number }) => number === line);
  // Two records on one line are not one entity's.
  const id = damaged && !/\}\s*\{"id"/.test(file.textOf(damaged)) && file.idOf(damaged);
  return Boolean(id) && files.filesOf(kindOfPath(path), id as string).some(({ broken }) => !broken);
}

function repeatedLines({ sources, lines }: Changeset): Finding[] {
  return KINDS.flatMap((kind) => {
    const file = sources.jsonl(kind);
    const groups = lines(kind).mayRepeat() ? [...groupBy(file.lines, file.idOf)] : [];
    return groups
      .filter(([id, group]) => id && group.length > 1)
      .map(([id, group]): Finding => ({
        severity: 'error',
        code: 'repeated_id',
        id,
        path: jsonlPath(kind),
        line: group[1]!.number,
        message: `${id} is on ${group.length} lines.`,
        hint: '`sudocode doctor --fix` merges them, or gives a different one a new id.',
        fixable: true,
      }));
  });
}

/** What stops the workspace from giving right answers. */
export function errorsIn(changeset: Changeset, all: Summary[], now: Date): Finding[] {
  const { view } = changeset;
  const report = reporter(changeset.sources, 'error');
  const cycles = (edges: Parameters<typeof findCycles>[0], fault: (cycle: string[]) => readonly [string, string]) =>
    findCycles(edges).map((cycle) => report(view.find(cycle[0]!)!, cycle[1]!, 'cycle', ...fault(cycle)));
  return [
    ...view.problems().map((problem): Finding => {
      const { path, line, code, id, message, hint } = problem;
      return {
        severity: 'error',
        code,
        id,
        path,
        line: line ?? 1,
        message,
        hint: hint ?? 'Fix the file.',
        fixable: isRebuildable(changeset, problem),
      };
    }),
    ...repeatedLines(changeset),
    ...[...groupBy(all, ({ id }) => id).values()]
      .filter((group) => group.length > 1)
      .map(([first]) =>
        report(
          first!,
          'id:',
          'repeated_id',
          `${first!.id} is the id of a spec and of an issue.`,
          'Change it in one of the two files.',
        ),
      ),
    ...cycles(blockerEdges(readinessIn(view, now).waits), FAULTS.waits),
    ...cycles(
      edgesOf(
        all.filter(({ parent }) => parent),
        ({ id }) => id,
        ({ parent }) => parent!,
      ),
      FAULTS.parents,
    ),
    ...unresolvedIn(view).flatMap(({ id, clash_line, conflicts }) => {
      const entity = view.find(id)!;
      const clash = clash_line && report(entity, clash_line - entity.body_offset, 'conflict', ...FAULTS.clash(id));
      const lost = conflicts.map((each) => report(entity, 'conflicts:', 'conflict', ...FAULTS.lost(id, each)));
      return clash ? [clash, ...lost] : lost;
    }),
  ];
}
