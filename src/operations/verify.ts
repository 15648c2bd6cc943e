import { runCheck, type CheckResult } from '../agents/run-check.js';
import { headOf } from '../git/commits.js';
import { SudocodeError } from '../model/errors.js';
import type { JsonObject } from '../model/json.js';
import type { Kind } from '../model/kinds.js';
import type { Check } from '../planning/checks.js';
import { checksOf } from './checks.js';
import type { Project } from './project.js';
import { resolveEntity } from './resolve-id.js';

export interface VerifyOptions {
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

export async function verify(project: Project, typed: string, kind: Kind | undefined, options: VerifyOptions = {}) {
  const entity = await project.store.read((view) => resolveEntity(view, typed, kind));
  const checks = checksOf(project, entity);
  if (checks.length) return runChecks(project, entity.id, checks, options);
  throw new SudocodeError(
    'no_checks',
    `There is nothing to verify: ${entity.id} has no checks, and the project has no gate.`,
    'Add a `checks:` list to its frontmatter, or run `sudocode config set gate "npm test"`.',
  );
}

/** By id, what an issue keeps under `verified:`. */
export function evidenceOf(project: Project, passed: Verified[]): Map<string, JsonObject> {
  const commit = project.repo && headOf(project.root);
  const when = { at: project.now().toISOString(), ...(commit && { on_top_of: commit.slice(0, 12) }) };
  return new Map(passed.map(({ id, results }) => [id, { ...when, passed: results.map(({ check }) => check) }]));
}
