import { relative, sep } from 'node:path';
import { SudocodeError } from '../../model/errors.js';
import { KINDS, jsonlPath } from '../../model/kinds.js';
import { writeOrPreview } from '../../store/policy.js';
import type { Observed } from '../../store/reconcile/observe.js';
import type { Problem } from '../../store/cache/problems.js';
import type { Step, Winner } from '../../store/reconcile/plan.js';
import type { Project } from '../project/project.js';

export interface SyncOptions {
  /** An absolute path: only what this file holds. */
  file?: string | undefined;
  dryRun?: boolean | undefined;
  force?: boolean | undefined;
  winner?: Winner | undefined;
}

export interface Synced {
  steps: Step[];
  problems: Problem[];
  /** Whether nothing needed doing. */
  in_step: boolean;
  /** Whether all that differs is lines that lag behind their files. */
  only_lags: boolean;
}

export function sync(project: Project, { file, dryRun, force, winner }: SyncOptions = {}): Promise<Synced> {
  const path = file && relative(project.dir, file).split(sep).join('/');
  const chosen = (kind: Observed['kind'], own: string | null) => !path || path === own || path === jsonlPath(kind);
  const includes = ({ kind, fileRow, lastPath }: Observed) => chosen(kind, fileRow?.path ?? lastPath);
  const request = { policy: writeOrPreview(dryRun), sync: { force, includes, winner } };
  return project.store.session(request, ({ view, steps, files, unmerged }) => {
    const own = steps.filter((step) => chosen(step.kind, step.path));
    if (path && !own.length && !files.isKnown(path) && !KINDS.map(jsonlPath).includes(path)) {
      throw new SudocodeError(
        'not_found',
        `${file} is not a spec or issue of this workspace.`,
        'Give a file in .sudocode/specs/ or .sudocode/issues/.',
      );
    }
    const problems = view.problems();
    const isSound = !problems.length && !unmerged.length;
    const only_lags = isSound && own.length > 0 && own.every(({ lags }) => lags);
    return { steps: own, problems, in_step: isSound && !own.length, only_lags };
  });
}
