import { usageError } from '../../../model/errors.js';
import {
  listFeedback,
  showFeedback,
  type FeedbackFilter,
  type FeedbackRecord,
} from '../../../operations/feedback/list-feedback.js';
import { limitOption, wholeNumber, type CommandSpec, type OptionSpec } from '../../command.js';
import type { Cli } from '../../context.js';
import { feedbackBlock, locationLines, reviewScreen, shortId } from '../../render/feedback.js';

interface Place {
  line?: number;
  text?: string;
}

const PLACE: OptionSpec[] = [
  ['-l, --line <n>', 'anchor to this line, counted from the first line of the body', wholeNumber],
  ['-t, --text <text>', 'anchor to the one line that has this text'],
];

const writes = () => import('../../../operations/feedback/write-feedback.js');

function echo(cli: Cli, verb: string, record: FeedbackRecord, asked?: number): void {
  cli.answer(record, (item) => [
    `${verb} ${item.feedback_type} ${cli.look.cyan(shortId(item.id))} on ${cli.look.cyan(item.to_id)}`,
    asked !== undefined &&
      asked !== item.location?.line &&
      `  Line ${asked} is blank, so it is on line ${item.location?.line}, the nearest text.`,
    !item.dismissed && locationLines(cli, item, '  '),
  ]);
}

async function review(cli: Cli, filter: FeedbackFilter, limit: number | undefined, none: string): Promise<void> {
  const { items, targets } = await listFeedback(cli.project(), filter);
  cli.answer(
    { items: cli.limited(items, limit), targets },
    (safe) => (safe.items.length ? reviewScreen(cli, safe.items, safe.targets) : [none]),
    (data) => data.items,
  );
}

const subcommands: CommandSpec[] = [
  {
    usage: 'add <target> [issue]',
    summary: 'comment on a spec or issue, or on one of its lines',
    details: '[issue] is the issue that gives the feedback. With no line and no text, it is about the whole document.',
    options: [
      ...PLACE,
      ['-c, --content <text>', 'what you have to say; - reads it from stdin'],
      ['--content-file <path>', 'read it from a file, or from stdin for -'],
      ['--body-file <path>', 'the same as --content-file'],
      ['--type <type>', 'comment, suggestion or request', String, 'comment'],
      ['-a, --agent <name>', 'who gives it (default: $SUDOCODE_AGENT, author.name or user.name in git)'],
    ],
    examples: ['feedback add s-8h2kd0 i-7x9mq2 --text "reasonable defaults" --type request -c "How long?"'],
    async run(
      cli,
      target: string,
      issue: string | undefined,
      options: Place & Partial<Record<'content' | 'contentFile' | 'bodyFile' | 'type' | 'agent', string>>,
    ) {
      const given = [options.content, options.contentFile, options.bodyFile].filter((each) => each !== undefined);
      if (given.length > 1) throw usageError('Give --content or --content-file, not both.');
      if (!given.length && cli.io.interactive) throw usageError('The feedback needs --content.');
      const content =
        options.content !== undefined && options.content !== '-' ? options.content : cli.readInput(given[0] ?? '-');
      if (!given.length && !content.trim()) throw usageError('The feedback needs --content.');
      echo(
        cli,
        'Added',
        await (await writes()).addFeedback(cli.project(), { ...options, target, issue, content }),
        options.line,
      );
    },
  },
  {
    usage: 'list',
    summary: 'review feedback, by document and in line order',
    options: [
      ['-t, --target <id>', 'only what is about this spec or issue'],
      ['-s, --spec <id>', 'the same as --target'],
      ['-i, --issue <id>', 'only what this issue gave'],
      ['--type <type>', 'comment, suggestion or request'],
      [
        '--status <status>',
        'open, dismissed or all; or valid, relocated or stale, for open ones with such an anchor',
        String,
        'open',
      ],
      limitOption(50),
    ],
    examples: ['feedback list', 'feedback list --spec s-8h2kd0 --type request'],
    run: (cli, { spec, limit, ...filter }: FeedbackFilter & { spec?: string; limit: number }) =>
      review(
        cli,
        { ...filter, target: filter.target ?? spec },
        limit,
        filter.status === 'open' ? 'No open feedback.' : 'No feedback matches.',
      ),
  },
  {
    usage: 'show <id>',
    summary: 'show one piece of feedback',
    examples: ['feedback show 3f9c'],
    async run(cli, id: string) {
      cli.answer(
        await showFeedback(cli.project(), id),
        ({ item, target }) => [
          cli.look.bold(`${item.to_id} ${target?.title ?? '(deleted)'}`),
          feedbackBlock(cli, item),
        ],
        ({ item }) => item,
      );
    },
  },
  {
    usage: 'dismiss <id>',
    summary: 'mark feedback as dealt with',
    options: [['-c, --comment <text>', 'your answer, which is kept with it']],
    examples: ['feedback dismiss 3f9c --comment "Set to 15 minutes."'],
    run: async (cli, id: string, { comment }: { comment?: string }) =>
      echo(cli, 'Dismissed', await (await writes()).dismissFeedback(cli.project(), id, comment)),
  },
  {
    usage: 'reopen <id>',
    summary: 'make dismissed feedback open again',
    examples: ['feedback reopen 3f9c'],
    run: async (cli, id: string) => echo(cli, 'Reopened', await (await writes()).reopenFeedback(cli.project(), id)),
  },
  {
    usage: 'stale',
    summary: 'list feedback whose line is gone, with its likeliest new place',
    options: [limitOption()],
    examples: ['feedback stale'],
    run: (cli, { limit }: { limit?: number }) => review(cli, { status: 'stale' }, limit, 'No stale feedback.'),
  },
  {
    usage: 'relocate <id>',
    summary: 'anchor feedback to another line',
    options: PLACE,
    examples: ['feedback relocate 3f9c --line 12'],
    run: async (cli, id: string, place: Place) =>
      echo(cli, 'Moved', await (await writes()).relocateFeedback(cli.project(), id, place), place.line),
  },
];

export const commands: CommandSpec[] = [
  {
    usage: 'feedback',
    summary: 'give and review comments that stay on their line',
    examples: ['feedback list'],
    commands: subcommands,
  },
];
