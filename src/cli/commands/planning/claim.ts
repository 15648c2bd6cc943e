import { claim, release } from '../../../operations/planning/claim.js';
import type { CommandSpec } from '../../command.js';

export const commands: CommandSpec[] = [
  {
    usage: 'claim [id]',
    summary: 'take an issue, or the best ready one, so that no other worktree does',
    details: 'It becomes in_progress and is assigned. The exit status is 1 when it is taken, or when nothing is ready.',
    options: [['-a, --agent <name>', 'who takes it (default: $SUDOCODE_AGENT, author.name or user.name in git)']],
    examples: ['claim --agent claude', 'claim i-7x9mq2'],
    async run(cli, id: string | undefined, { agent }: { agent?: string }) {
      const { look } = cli;
      cli.answer(await claim(cli.project(), id, agent), (issue) => [
        `Claimed ${look.cyan(issue.id)} ${look.bold(issue.title)} for ${issue.assignee as string}`,
        look.dim(cli.where(issue.file_path!)),
        issue.content !== '' && ['', issue.content],
      ]);
    },
  },
  {
    usage: 'release <id>',
    listed: 'minor',
    summary: 'give a claimed issue back',
    details: 'This also frees a claim that another worktree has abandoned.',
    examples: ['release i-7x9mq2'],
    async run(cli, id: string) {
      cli.answer(
        await release(cli.project(), id),
        ({ record, claim: held }) => [
          `Released ${cli.look.cyan(record.id)} ${record.title}`,
          held && !held.here && `It was held by ${held.agent ?? 'someone'} in ${held.worktree}.`,
        ],
        ({ record }) => record,
      );
    },
  },
];
