import { runCheck, type CheckResult } from '../../agents/run-check.js';
import { commitNamed } from '../../git/commits.js';
import { SudocodeError } from '../../model/errors.js';
import type { JsonObject } from '../../model/json.js';
import { isUnfinished, type Kind } from '../../model/kinds.js';
import type { Check } from '../../planning/checks.js';
import { resolveEntity } from '../lookup/resolve-id.js';
import { update } from '../entities/update.js';
import { siblingProject, type Project } from '../project/project.js';
import { findWorktree } from './worktrees.js';
import { checksOf, codePrint } from '../closing/checks-of.js';

interface VerifyOptions {
  /** The result is to be recorded in this checkout. */
  toClose?: boolean;
  signal?: AbortSignal | undefined;
  onResult?: (result: CheckResult) => void;
  onOutput?: (text: string) => void;
}

export interface Verified {
  id: string;
  passed: boolean;
  results: CheckResult[];
}

/** Runs them all, in order, in the project's folder. */
export async function runChecks(
  project: Project,
  id: string,
  checks: Check[],
  options: VerifyOptions,
): Promise<Verified> {
  const results: CheckResult[] = [];
  for (const check of checks) {
    const env = { ...project.env, SUDOCODE_ISSUE: id };
    results.push(await runCheck(check, { ...options, cwd: project.root, env }));
    options.onResult?.(results.at(-1)!);
  }
  return { id, passed: results.every(({ passed }) => passed), results };
}

/** In the issue's worktree, if it has one. */
export async function verify(project: Project, typed: string, kind: Kind | undefined, options: VerifyOptions = {}) {
  const entity = await project.store.read((view) => resolveEntity(view, typed, kind));
  const checks = checksOf(project, entity);
  const worktree = findWorktree(project, entity.id);
  const elsewhere = worktree && worktree.path !== project.repo!.root ? siblingProject(project, worktree.path) : null;
  if (elsewhere && options.toClose)
    throw new SudocodeError(
      'has_worktree',
      `The work on ${entity.id} is in its worktree, not here.`,
      `Run \`sudocode verify ${entity.id}\`, then \`sudocode worktree merge ${entity.id}\`.`,
    );
  if (!checks.length)
    throw new SudocodeError(
      'no_checks',
      `There is nothing to verify: ${entity.id} has no checks, and the project has no gate.`,
      'Add a `checks:` list to its frontmatter, or run `sudocode config set gate "npm test"`.',
    );
  const there = elsewhere ?? project;
  const result = await runChecks(there, entity.id, checks, options);
  // A pass is recorded for a closing to come, and a failure takes back any earlier one.
  const isNews = result.passed ? !options.toClose && isUnfinished(entity) : true;
  if (entity.kind === 'issue' && isNews && !options.signal?.aborted)
    await update(there, entity.id, 'issue', {
      passes: result.passed ? passRecords(there, [result]) : new Map([[entity.id, null]]),
    });
  return result;
}

/** By id, what an issue keeps under `verified:`. */
export function passRecords(project: Project, passed: Verified[]): Map<string, JsonObject> {
  const commit = project.repo && commitNamed(project.root, 'HEAD');
  const code = passed.length > 0 && codePrint(project.dir);
  const when = {
    at: project.now().toISOString(),
    ...(commit && { on_top_of: commit.slice(0, 12) }),
    ...(code && { code }),
  };
  return new Map(passed.map(({ id, results }) => [id, { ...when, passed: results.map(({ check }) => check) }]));
}

/** For a push. */
export function refuseFailing({ id, results }: Verified): void {
  const failed = results.find(({ passed }) => !passed);
  if (failed)
    throw new SudocodeError(
      'checks_failed',
      `The check \`${failed.check}\` ${failed.failure}, so nothing was pushed.`,
      `\`sudocode verify ${id}\` shows its output. Mend the work, or send it back with \`sudocode run ${id} --again\`.`,
    );
}
