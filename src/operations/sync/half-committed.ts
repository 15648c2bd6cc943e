import { isEntityPath } from '../../formats/file-names.js';
import { kindOfPath, KINDS, RULES } from '../../model/kinds.js';
import type { View } from '../../store/cache/view.js';
import { idOfFile } from '../../store/reconcile/absence.js';
import type { Removal } from '../../store/repository.js';
import type { Project } from '../project/project.js';

/** Files that were moved, where git has the removal of the old name and not the new one. Other clones take that for a deletion. */
export function halfCommittedMoves({ repo }: Project, view: View): { id: string; path: string }[] {
  const untracked = repo?.untracked('').filter(isEntityPath) ?? [];
  return KINDS.flatMap((kind) => {
    const paths = new Set(untracked.filter((path) => kindOfPath(path) === kind));
    const removals = paths.size ? (repo!.removedFiles(RULES[kind].folder) ?? []) : [];
    const idsOf = (some: Removal[]) => new Set(some.map((removal) => idOfFile(kind, removal)));
    // While git still has some file of the entity, an older removal was a move that is complete.
    const stillTracked = idsOf(removals.filter(({ commit }) => !commit));
    return view
      .findAll(idsOf(removals))
      .flatMap(({ id, path }) => (path && paths.has(path) && !stillTracked.has(id) ? { id, path } : []));
  });
}

export const halfCommittedMessage = (id: string) =>
  `The removal of the old file of ${id} is committed and its new file is not, so other clones take it for deleted.`;
