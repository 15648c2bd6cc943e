import { fileSearch } from '../git/grep.js';
import { explain } from '../model/errors.js';
import { plural } from '../model/wording.js';
import { describeCheck, type Check } from '../planning/checks.js';
import { runProcess, type ProcessOptions } from './process.js';

export interface CheckResult {
  check: string;
  passed: boolean;
  /** Why it failed, and the tail of what it printed. */
  failure: string | null;
  output: string;
  seconds: number;
}

type Options = Omit<ProcessOptions, 'seconds'>;
type Outcome = Pick<CheckResult, 'failure' | 'output'>;

async function grep(check: Extract<Check, { grep: string }>, { cwd, signal }: Options): Promise<Outcome> {
  // The check's own pattern is in the workspace, and would always be found there.
  const search = fileSearch(cwd, check.in.some((path) => path.includes('.sudocode')) ? [] : ['.sudocode'], signal);
  const lines = new Set<string>();
  for (const path of check.in) {
    const found = await search(check.grep, path).catch(explain);
    if (!found) return { failure: `found no text in ${path} to search`, output: '' };
    if (found instanceof Error) return { failure: 'could not search', output: found.message };
    for (const line of found) lines.add(line);
  }
  const passed = check.count === null ? lines.size > 0 === (check.expect === 'present') : lines.size === check.count;
  const output = [...lines].slice(0, 20).map((line) => line.slice(0, 200));
  return { failure: passed ? null : `found it on ${plural(lines.size, 'line')}`, output: output.join('\n') };
}

export async function runCheck(check: Check, options: Options): Promise<CheckResult> {
  const started = performance.now();
  const { failure, output } =
    'run' in check
      ? await runProcess(check.run, { ...options, seconds: check.seconds }).then(({ failure, tail }) => ({
          failure,
          output: tail,
        }))
      : await grep(check, options);
  const seconds = Math.round((performance.now() - started) / 100) / 10;
  return { check: describeCheck(check), passed: !failure, failure, output: failure ? output : '', seconds };
}
