import { hashOfFiles } from '../../git/diffs.js';
import { findRepository } from '../../git/find-repository.js';
import type { Entity } from '../../model/entity.js';
import { readChecks, type Check } from '../../planning/checks.js';
import type { Project } from '../project/project.js';
import { setting } from '../project/settings.js';

const gateOf = (project: Project): Check[] => readChecks(setting(project, 'gate'), 'The gate setting');

/** An entity's own checks, then the project's gate. */
export const checksOf = (project: Project, entity: Entity): Check[] => [
  ...readChecks(entity.extra.checks, `The checks of ${entity.id}`),
  ...gateOf(project),
];

/** A hash of the code in the checkout that holds this workspace folder, committed or not. Null outside git. */
export function codePrint(dir: string): string | null {
  const repo = findRepository(dir);
  return repo && hashOfFiles(repo.root, repo.prefix).slice(0, 12);
}
