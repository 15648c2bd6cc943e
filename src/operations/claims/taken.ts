import { SudocodeError } from '../../model/errors.js';
import { takenWords, type Standing } from '../../model/standing.js';
import type { Project } from '../project/project.js';

/** Says who has an issue that cannot be taken or moved. */
export function takenError({ root, now }: Project, id: string, standing: Standing, hint?: string): SudocodeError {
  const here = `Work on it in this checkout or, to give it a worktree, first run \`sudocode release ${id}\`.`;
  const usual =
    standing.claim?.here && !standing.place
      ? `${here} \`sudocode claim ${id} --force\` takes it over.`
      : standing.landedOn
        ? `That work is over. Pull or merge ${standing.landedOn}.`
        : `Take another with \`sudocode claim\`, or this one with \`sudocode claim ${id} --force\`. If it was abandoned, \`sudocode release ${id}\` frees it.`;
  return new SudocodeError('claimed', `${id} is ${takenWords(standing, root, now())}.`, hint ?? usual);
}
