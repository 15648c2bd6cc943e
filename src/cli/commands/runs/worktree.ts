import { relative } from 'node:path';
import { terminalSafe } from '../../../model/terminal-safe.js';
import { plural, someOf } from '../../../model/wording.js';
import { siblingProject } from '../../../operations/project/project.js';
import { listWorktrees, type describeWorktree } from '../../../operations/worktrees/list-worktrees.js';
import { removeWorktree } from '../../../operations/worktrees/remove-worktree.js';
import { patchOf, worktreeOf } from '../../../operations/worktrees/worktrees.js';
import type { CommandSpec } from '../../command.js';
import { stoppable } from '../../context.js';
import { endedColour, statusText } from '../../render/entities.js';
import type { Colour, Look } from '../../render/look.js';
import { nowReady } from '../entities/close.js';

const DIFF_COLOURS: [RegExp, Colour][] = [
  [/^(diff |index |--- |\+\+\+ )/, 'bold'],
  [/^@@/, 'cyan'],
  [/^\+/, 'green'],
  [/^-/, 'red'],
];

type State = Pick<ReturnType<typeof describeWorktree>, 'status' | 'running' | 'ended' | 'pushed' | 'merged'>;

function stateText(look: Look, { status, running, ended, pushed, merged }: State): string {
  if (running) return look.blue('running');
  if (merged) return look.green('merged');
  if (pushed) return look.magenta('pushed');
  return ended && ended !== 'finished' ? look[endedColour(ended)](ended) : statusText(look, status);
}

const subcommands: CommandSpec[] = [
  {
    usage: 'start <issue>',
    summary: 'make a branch and a worktree for an issue, and claim it there',
    details: 'It prints only the path on stdout, so `cd "$(sudocode worktree start <issue>)"` goes there.',
    options: [['-a, --agent <name>', 'who takes it (default: $SUDOCODE_AGENT, author.name or user.name in git)']],
    examples: ['worktree start i-7x9mq2'],
    async run(cli, typed: string, { agent }: { agent?: string }) {
      const { startWorktree } = await import('../../../operations/worktrees/start-worktree.js');
      const { prepareWorktree } = await import('../../../operations/worktrees/prepare-worktree.js');
      const worktree = await startWorktree(cli.project(), typed, agent);
      const onOutput = (text: string) => cli.json || cli.io.stderr(terminalSafe(text));
      await stoppable(cli, (signal) => prepareWorktree(cli.project(), worktree, { signal, onOutput }));
      const { id, path, branch, created } = worktree;
      if (!cli.json) cli.note(created ? `Claimed ${id} on the branch ${branch}, in:` : `${id} has a worktree already:`);
      cli.answer({ id, path, branch, created }, () => [siblingProject(cli.project(), path).root]);
    },
  },
  {
    usage: 'list',
    summary: "list the issues' worktrees, with their state and the size of their change",
    examples: ['worktree list'],
    async run(cli) {
      const { look } = cli;
      cli.answer(await listWorktrees(cli.project()), (worktrees) => {
        const rows = worktrees.map(({ id, files, added, removed, title, path, ...state }) => [
          look.cyan(id),
          stateText(look, state),
          files ? `${plural(files, 'file')} ${look.green(`+${added}`)} ${look.red(`-${removed}`)}` : 'none',
          title,
          look.dim(relative(cli.io.cwd, path) || '.'),
        ]);
        return rows.length
          ? look.table({ head: ['ID', 'STATE', 'CHANGE', 'TITLE', 'PATH'], rows, flexible: 3 })
          : ['No issue has a worktree. `sudocode worktree start <issue>` makes one.'];
      });
    },
  },
  {
    usage: 'diff <issue>',
    summary: "print what an issue's worktree has changed, committed or not",
    examples: ['worktree diff i-7x9mq2'],
    async run(cli, typed: string) {
      const worktree = await worktreeOf(cli.project(), typed);
      const diff = patchOf(cli.project(), worktree);
      // In a pipe it must stay a patch that git can apply.
      if (cli.io.columns === null && !cli.json) return cli.io.stdout(diff);
      const coloured = (line: string) => {
        const colour = DIFF_COLOURS.find(([pattern]) => pattern.test(line))?.[1];
        return colour ? cli.look[colour](line) : line;
      };
      cli.answer({ id: worktree.id, diff }, (safe) =>
        safe.diff
          .trimEnd()
          .split(/\ufffd?\n/)
          .map(coloured),
      );
    },
  },
  {
    usage: 'merge <issue>',
    summary: "squash an issue's worktree onto the current branch, and close the issue",
    details:
      'Your own uncommitted changes stay uncommitted. A conflict in code changes nothing here, and keeps the worktree.',
    options: [['-m, --message <text>', "the commit message (default: the issue's title and id)"]],
    examples: ['worktree merge i-7x9mq2'],
    async run(cli, typed: string, { message }: { message?: string }) {
      const { look } = cli;
      const { mergeWorktree } = await import('../../../operations/worktrees/merge-worktree.js');
      const merged = await mergeWorktree(cli.project(), typed, message);
      cli.answer(
        merged,
        ({ id, title, branch, commit, files, unblocked, removed, already }) => [
          `${already ? 'Merged already:' : 'Merged and closed'} ${look.cyan(id)} ${title}`,
          look.dim(`${commit.slice(0, 7)} on ${branch}, ${plural(files.length, 'file')}`),
          !removed && look.yellow('The worktree is kept: it is locked, or holds something that git has not taken.'),
          nowReady(look, unblocked),
        ],
        (result) => ({ ...result, unblocked: result.unblocked.map(({ id }) => id) }),
      );
      cli.warnOf([merged]);
    },
  },
  {
    usage: 'push <issue>',
    summary: "check an issue's worktree, close the issue on its branch, and push that for a merge on the host",
    details:
      'It first merges the base branch in. It never forces a push, and pushes nothing while a check fails. The issue stays open here until you pull its merge.',
    examples: ['worktree push i-7x9mq2'],
    async run(cli, typed: string) {
      const { look } = cli;
      const { pushWorktree } = await import('../../../operations/worktrees/push-worktree.js');
      const worktree = await worktreeOf(cli.project(), typed);
      const { verified: _, ...pushed } = await stoppable(cli, (signal) =>
        pushWorktree(cli.project(), worktree, { signal }),
      );
      cli.answer({ success: true, ...pushed }, ({ id, title, remote, branch, base }) => [
        `Pushed ${look.cyan(id)} ${title}`,
        look.dim(`Merge ${remote}/${branch}${base ? ` into ${base}` : ''} on your host. That closes the issue.`),
      ]);
      cli.warnOf([pushed]);
    },
  },
  {
    usage: 'pr <issue>',
    summary: "do what `worktree push` does, and then open or update the issue's pull request on GitHub",
    details: 'It uses your own `gh`.',
    examples: ['worktree pr i-7x9mq2'],
    async run(cli, typed: string) {
      const { worktreePullRequest } = await import('../../../operations/github/pull-request.js');
      const result = await stoppable(cli, (signal) => worktreePullRequest(cli.project(), typed, { signal }));
      cli.answer(result, ({ created, url }) => [`${created ? 'Opened' : 'Updated'} ${url}`]);
      cli.warnOf([result]);
    },
  },
  {
    usage: 'remove <issue>',
    summary: "remove an issue's worktree and branch, which frees the issue",
    details:
      'It refuses to drop work that is not merged, here or on your host. Its feedback, and the issues that it filed, come to this checkout first.',
    options: [['-f, --force', 'even if that drops work that is not merged']],
    examples: ['worktree remove i-7x9mq2'],
    async run(cli, typed: string, { force }: { force?: boolean }) {
      cli.answer(
        await removeWorktree(cli.project(), typed, force),
        ({ id, kept_branch, still_held, brought_home: { feedback, issues } }) => [
          `Removed the worktree of ${cli.look.cyan(id)}.`,
          feedback > 0 && `Brought home ${plural(feedback, 'comment')} from it.`,
          issues.length > 0 && `Brought home ${plural(issues.length, 'issue')} that it filed: ${someOf(issues)}.`,
          kept_branch && `It was on another branch, so ${kept_branch} is kept.`,
          still_held && `It is still ${still_held}. If that was abandoned, run \`sudocode release ${id}\`.`,
        ],
      );
    },
  },
];

export const commands: CommandSpec[] = [
  {
    usage: 'worktree',
    summary: 'work on an issue in a git worktree of its own',
    examples: ['worktree list'],
    commands: subcommands,
  },
];
