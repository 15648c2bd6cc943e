import { countBy } from '../../../model/collections.js';
import { usageError } from '../../../model/errors.js';
import { shellWord } from '../../../model/shell-words.js';
import { terminalSafe } from '../../../model/terminal-safe.js';
import { clip, durationText, oneLine, plural } from '../../../model/wording.js';
import { planRun, type RunOptions, type RunPlan } from '../../../operations/runs/plan-run.js';
import type { RunResult } from '../../../operations/runs/run-one.js';
import { run } from '../../../operations/runs/run.js';
import { commaList, wholeNumber, type CommandSpec } from '../../command.js';
import { stoppable, type Cli, type Lines } from '../../context.js';
import { endedColour } from '../../render/entities.js';
import { questionLines } from '../../render/feedback.js';
import type { Look } from '../../render/look.js';

function renderPlan(look: Look, { agent, tester, reviewers, merge_into, issues }: RunPlan): Lines {
  const rows = issues.map(({ id, title, wave, checks, waiting }) => [
    look.cyan(id),
    String(wave ?? '-'),
    checks ? String(checks) : look.yellow('none'),
    `${title}${waiting ? look.dim(`  ${waiting}`) : ''}`,
  ]);
  return [
    look.bold('Dry run: nothing is started.'),
    `Agent: ${clip(oneLine(agent.command.map(shellWord).join(' ')), 200)} ${look.dim(`(at most ${durationText(agent.seconds)} a try)`)}`,
    tester && `Tester: ${tester.name}`,
    reviewers && `Reviewers: ${reviewers.join(', ')}`,
    merge_into
      ? `Work that passes lands on ${merge_into}.`
      : 'Work that passes ends in needs_review, so what waits for it does not start.',
    '',
    rows.length ? look.table({ head: ['ID', 'WAVE', 'CHECKS', 'TITLE'], rows, flexible: 3 }) : 'Every issue is closed.',
  ];
}

const INDENT = ' '.repeat(16);

/** How its attempt ended, unless the work has got further than that, or never began. */
function wordFor({ outcome, ended, pushed }: RunResult): string {
  if (outcome === 'merged' || (outcome === 'failed' && ended === 'finished')) return outcome;
  return ended ?? (pushed && outcome === 'needs_review' ? 'pushed' : outcome);
}

function resultLines(cli: Cli, result: RunResult): Lines {
  const { look } = cli;
  const {
    id,
    title,
    outcome,
    ended,
    reason,
    hint,
    log,
    tokens,
    conclusion,
    pull_request,
    questions = [],
    filed = [],
  } = result;
  const colour =
    outcome === 'merged' ? 'green' : wordFor(result) === 'failed' ? 'red' : ended ? endedColour(ended) : 'dim';
  return [
    look.fit(`${look[colour](wordFor(result).padEnd(INDENT.length - 1))} ${look.cyan(id)} ${title}`),
    reason && look.wrap(hint ? `${reason.replace(/\w$/, '$&.')} ${look.dim(hint)}` : reason, INDENT),
    conclusion && look.wrap(`${look.dim('It concludes:')} ${conclusion}`, INDENT),
    questions.map((question) => questionLines(look, question, INDENT)),
    filed.map((each) => look.fit(`${INDENT}${look.dim('It filed')} ${look.cyan(each.id)} ${each.title}`)),
    pull_request && `${INDENT}${pull_request}`,
    tokens &&
      look.dim(`${INDENT}${tokens.input.toLocaleString('en')} tokens in, ${tokens.output.toLocaleString('en')} out`),
    log && (ended === 'failed' || ended === 'gave up') && look.dim(`${INDENT}${cli.where(log)}`),
  ];
}

function renderSummary(cli: Cli, issues: RunResult[]): Lines {
  if (!issues.length) return ['Every issue is closed already.'];
  const counts = Object.entries(countBy(issues, wordFor)).map(([word, count]) => `${count} ${word}`);
  const finished = issues.find(
    ({ outcome, ended, pull_request }) => outcome === 'needs_review' && ended && ended !== 'asks' && !pull_request,
  );
  return [
    '',
    issues.map((result) => resultLines(cli, result)),
    '',
    `${plural(issues.length, 'issue')}: ${counts.join(', ')}.`,
    issues.some(({ outcome }) => outcome === 'interrupted') && 'Run the same command to resume.',
    finished &&
      `Next: sudocode worktree diff ${finished.id}, then sudocode worktree ${finished.pushed ? `push ${finished.id}` : `merge ${finished.id} (or push)`}`,
  ];
}

export const commands: CommandSpec[] = [
  {
    usage: 'run <id>',
    summary: 'have an agent do an issue or a spec, in worktrees, and run the checks',
    details: 'A failure stops only what depends on it. Ctrl-C ends the agents, and running again resumes.',
    options: [
      ['-a, --agent <name>', 'claude, codex, gemini, or one under `agents` in config.local.json'],
      ['--tester <name>', 'an agent that first writes the tests, from the acceptance criteria'],
      ['-j, --jobs <n>', 'how many at once', wholeNumber, 1],
      ['--merge', 'land work that passes on the current branch, and start what that unblocks'],
      ['--pr', 'open a pull request for each issue; with --merge, one for the current branch'],
      ['--allow-protected', 'let --merge land on main, master or develop'],
      ['--timeout <time>', "for each of the agent's tries, such as 90s or 2h (default: 1h)"],
      ['--retries <n>', 'how often a failed check, review or merge goes back to the agent', wholeNumber, 1],
      [
        '--again',
        "send work that awaits review back to the agent, with the feedback on it and its pull request's comments",
      ],
      ['--wait', "stay up for answers to the agents' questions, and for merges that other issues wait for"],
      ['--review', 'also require a review with no P0 or P1 finding'],
      ['--reviewer <names>', 'review with these (default: all that are configured)', commaList],
      ['--dry-run', 'print the plan, and start nothing'],
    ],
    examples: ['run i-7x9mq2 --agent claude', 'run s-8h2kd0 --agent codex --jobs 3 --merge'],
    async run(
      cli,
      typed: string,
      { dryRun, reviewer, ...flags }: RunOptions & { dryRun?: boolean; reviewer?: string[] },
    ) {
      const { look } = cli;
      if (!flags.jobs) throw usageError('--jobs must be at least 1.');
      const options = { ...flags, reviewers: reviewer };
      const plan = await planRun(cli.project(), typed, options);
      if (dryRun) return cli.answer(plan, (safe) => renderPlan(look, safe));
      const started = Date.now();
      const onProgress = (id: string, message: string) => {
        const elapsed = durationText(Math.round((Date.now() - started) / 1000)).padStart(7);
        cli.io.stderr(`${look.dim(elapsed)}  ${look.cyan(terminalSafe(id))}  ${terminalSafe(message)}\n`);
      };
      const result = await stoppable(cli, (signal) => run(cli.project(), plan, { ...options, signal, onProgress }));
      cli.exitCode ||= Number(!result.success);
      cli.answer(result, ({ issues, pull_request }) => [
        renderSummary(cli, issues),
        pull_request && `Pull request: ${pull_request}`,
      ]);
    },
  },
];
