import { once } from '../model/collections.js';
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

const GREP_SECONDS = 120;

/** git's grep knows what is ignored, follows no link, and works outside a repository too. */
async function grep(check: Extract<Check, { grep: string }>, options: Options): Promise<Outcome> {
  const quietly = { ...options, onOutput: undefined, seconds: GREP_SECONDS };
  // The check's own pattern is in the workspace, and would always be found there.
  const exclude = check.in.some((path) => path.includes('.sudocode')) ? [] : [':(exclude).sudocode'];
  const search = (flags: string[], pattern: string, paths: string[]) =>
    runProcess(
      ['git', 'grep', '--no-index', '--no-color', '-I', ...flags, '-e', pattern, '--', ...paths, ...exclude],
      quietly,
    );
  // A git that was built without Perl's expressions has the extended ones.
  const dialect = once(async () => ((await search(['-qP'], 'x', ['.sudocode/none'])).code === 128 ? '-E' : '-P'));

  const lines = new Set<string>();
  for (const path of check.in) {
    const hasFiles = async (flag: string) => (await search(['-q', flag], '', [path])).code === 0;
    // Ignored files count only when the path names nothing else, as dist/ does.
    const hasUnignored = await hasFiles('--exclude-standard');
    const scope = hasUnignored ? '--exclude-standard' : '--no-exclude-standard';
    if (!hasUnignored && !(await hasFiles(scope))) return { failure: `found no text in ${path} to search`, output: '' };
    const { code, failure, stdout, tail } = await search(['-n', scope, await dialect()], check.grep, [path]);
    if (code !== 0 && code !== 1) return { failure: `could not search (git grep ${failure})`, output: tail };
    for (const line of stdout.split('\n')) if (line) lines.add(line);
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
