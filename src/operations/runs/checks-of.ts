import type { Entity } from '../../model/entity.js';
import { readChecks, type Check } from '../../planning/checks.js';
import type { Project } from '../project.js';
import { setting } from '../workspace/settings.js';

const gateOf = (project: Project): Check[] => readChecks(setting(project, 'gate'), 'The gate setting');

/** An entity's own checks, then the project's gate. */
export const checksOf = (project: Project, entity: Entity): Check[] => [
  ...readChecks(entity.extra.checks, `The checks of ${entity.id}`),
  ...gateOf(project),
];
