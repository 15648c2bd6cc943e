import { InvalidArgumentError } from 'commander';
import { usageError } from '../../../model/errors.js';
import { shortId } from '../../../model/feedback.js';
import type { Place } from '../../../operations/feedback/places.js';
import { listFeedback, showFeedback, type FeedbackFilter } from '../../../operations/threads/list-feedback.js';
import type { FeedbackRecord } from '../../../operations/threads/records.js';
import { limitOption, type CommandSpec, type OptionSpec } from '../../command.js';
import type { Cli } from '../../context.js';
import { fieldLines, FIELDS_OPTION, withFields } from '../../fields.js';
import { feedbackBlock, locationLines, reviewScreen } from '../../render/feedback.js';

function lineRange(value: string): Place {
  const [, line, endLine] = /^(\d{1,9})(?:(?:-|\.\.|:)(\d{1,9}))?$/.exec(value) ?? [];
  if (!line) throw new InvalidArgumentError('Give a whole number, or a range such as 4-7.');
  return { line: Number(line), endLine: endLine ? Number(endLine) : undefined };
}

const PLACE: OptionSpec[] = [
  ['-l, --line <n>', 'anchor to this line or these (4-7), counted from the first line of the body', lineRange],
  ['-t, --text <text>', 'anchor to the one line that has this text'],
];
type PlaceFlags = { line?: Place; text?: string };

const AGENT: OptionSpec = [
  '-a, --agent <name>',
  'who says it (default: $SUDOCODE_AGENT, author.name or user.name in git)',
];
const CONTENT: OptionSpec[] = [
  ['-c, --content <text>', 'what you have to say; - reads it from stdin'],
  ['--content-file <path>', 'read it from a file, or from stdin for -'],
  ['--body-file <path>', 'the same as --content-file'],
];
type ContentFlags = Partial<Record<'content' | 'contentFile' | 'bodyFile' | 'agent', string>>;

const FILTERS: OptionSpec[] = [
  ['-t, --target <id>', 'only what is about this spec or issue'],
  ['-s, --spec <id>', 'the same as --target'],
  ['-i, --issue <id>', 'only what this issue gave'],
  ['--type <type>', 'comment, suggestion or request'],
  ['--unanswered', 'only what has no answer yet'],
  ['--author <name>', 'only what this person or agent gave, or replied to'],
  ['--since <when>', 'only what is new since a git revision such as ORIG_HEAD, a date, or a span such as 3d'],
];
type FilterFlags = FeedbackFilter & { spec?: string };

const writes = () => import('../../../operations/feedback/write-feedback.js');

function contentFrom(cli: Cli, { content, contentFile, bodyFile }: ContentFlags, word?: string): string {
  const given = [word ?? content, contentFile, bodyFile].filter((each) => each !== undefined);
  if (given.length > 1 || (word !== undefined && content !== undefined))
    throw usageError('Give --content or --content-file, not both.');
  if (!given.length && cli.io.interactive) throw usageError('The feedback needs --content.');
  const typed = word ?? content;
  const text = typed !== undefined && typed !== '-' ? typed : cli.readInput(given[0] ?? '-');
  if (!given.length && !text.trim()) throw usageError('The feedback needs --content.');
  return text;
}

function echo(cli: Cli, verb: string, record: FeedbackRecord, asked?: number): void {
  cli.answer(record, (item) => [
    `${verb} ${item.feedback_type} ${cli.look.cyan(shortId(item.id))} on ${cli.look.cyan(item.to_id)}`,
    asked !== undefined &&
      asked !== (item.location ?? item.code)?.line &&
      `  Line ${asked} is blank, so it is on line ${(item.location ?? item.code)?.line}, the nearest text.`,
    !item.dismissed && locationLines(cli, item, '  '),
  ]);
}

type Shown = { limit?: number | undefined; fields?: string[] | undefined };

const FEEDBACK_FIELDS = `id from_id to_id feedback_type content agent dismissed resolved answered replies replace diff
  created_at updated_at location code where`.split(/\s+/);

async function printList(cli: Cli, filter: FeedbackFilter, { limit, fields }: Shown, none: string): Promise<void> {
  const { items, targets } = await listFeedback(cli.project(), filter, !cli.json);
  if (fields) return cli.answer(withFields(cli.limited(items, limit), fields, FEEDBACK_FIELDS), fieldLines);
  cli.answer(
    { items: cli.limited(items, limit), targets },
    (safe) => (safe.items.length ? reviewScreen(cli, safe.items, safe.targets) : [none]),
    (data) => data.items,
  );
}

const subcommands: CommandSpec[] = [
  {
    usage: 'add <target> [issue]',
    summary: "comment on a spec or issue, on some of its lines, or on a line of an issue's code",
    details:
      '[issue] is the issue that gives the feedback. Under `sudocode run` it is the issue of that run. With no line and no text, it is about the whole document.',
    options: [
      ...PLACE,
      ['--file <path>', "comment on this file of the target issue's work; --line and --text then point into it"],
      ...CONTENT,
      ['--replace <text>', "suggest this in place of the whole lines; '' suggests removing them"],
      ['--type <type>', 'comment, suggestion or request (default: comment, or suggestion with --replace)'],
      AGENT,
    ],
    examples: [
      'feedback add s-8h2kd0 i-7x9mq2 --text "reasonable defaults" --type request -c "How long?"',
      'feedback add s-8h2kd0 --line 4 --replace "- Tokens last 15 minutes"',
      'feedback add i-7x9mq2 --file src/tokens.ts --line 12 -c "This can throw."',
    ],
    async run(
      cli,
      target: string,
      issue: string | undefined,
      { line, ...flags }: PlaceFlags & ContentFlags & { replace?: string; file?: string },
    ) {
      const isSilent =
        flags.replace !== undefined && (flags.content ?? flags.contentFile ?? flags.bodyFile) === undefined;
      const feedback = { ...flags, ...line, target, issue, content: isSilent ? '' : contentFrom(cli, flags) };
      echo(cli, 'Added', await (await writes()).addFeedback(cli.project(), feedback), line?.line);
    },
  },
  {
    usage: 'list',
    summary: 'list feedback: unanswered requests first, then by document and line',
    options: [
      ...FILTERS,
      [
        '--status <status>',
        'open, resolved, dismissed (closed in either way) or all; or valid, relocated or stale, for open ones with such an anchor',
        String,
        'open',
      ],
      FIELDS_OPTION,
      limitOption(50),
    ],
    examples: ['feedback list', 'feedback list --since ORIG_HEAD --unanswered'],
    run: (cli, { spec, limit, fields, ...filter }: FilterFlags & Shown) =>
      printList(
        cli,
        { ...filter, target: filter.target ?? spec },
        { limit, fields },
        filter.status === 'open' && Object.keys(filter).length === 1 ? 'No open feedback.' : 'No feedback matches.',
      ),
  },
  {
    usage: 'review',
    summary: 'go through the open feedback on a terminal, and act on each',
    options: FILTERS,
    examples: ['feedback review --spec s-8h2kd0'],
    async run(cli, { spec, ...filter }: FilterFlags) {
      if (!cli.mayAsk)
        throw usageError(
          'A review needs a terminal.',
          'Use `sudocode feedback list`, then reply, apply, resolve or dismiss.',
        );
      await (await import('./review.js')).reviewOnTerminal(cli, { ...filter, target: filter.target ?? spec });
    },
  },
  {
    usage: 'show <id>',
    summary: 'show one piece of feedback, with its thread',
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
    usage: 'reply <id> [text]',
    summary: 'answer feedback, which stays open',
    options: [...CONTENT, AGENT],
    examples: ['feedback reply 3f9c --content "Fifteen minutes."'],
    run: async (cli, id: string, text: string | undefined, flags: ContentFlags) =>
      echo(
        cli,
        'Replied to',
        await (await writes()).replyToFeedback(cli.project(), id, contentFrom(cli, flags, text), flags.agent),
      ),
  },
  {
    usage: 'apply <id>',
    summary: "put a suggestion's text where its lines are today, and resolve it",
    details: 'It changes nothing if those lines have been reworded since.',
    examples: ['feedback apply 3f9c'],
    run: async (cli, id: string) =>
      echo(
        cli,
        'Applied',
        await (await import('../../../operations/feedback/act-on-feedback.js')).applyFeedback(cli.project(), id),
      ),
  },
  {
    usage: 'resolve <id>',
    summary: 'close feedback that was acted on',
    options: [['-c, --comment <text>', 'a last reply']],
    examples: ['feedback resolve 3f9c --comment "Set to 15 minutes."'],
    run: async (cli, id: string, { comment }: { comment?: string }) =>
      echo(cli, 'Resolved', await (await writes()).markResolved(cli.project(), id, comment)),
  },
  {
    usage: 'dismiss <id>',
    summary: 'close feedback without acting on it',
    options: [['-c, --comment <text>', 'your answer, which is kept with it']],
    examples: ['feedback dismiss 3f9c --comment "Out of scope."'],
    run: async (cli, id: string, { comment }: { comment?: string }) =>
      echo(cli, 'Dismissed', await (await writes()).dismissFeedback(cli.project(), id, comment)),
  },
  {
    usage: 'reopen <id>',
    summary: 'make closed feedback open again',
    examples: ['feedback reopen 3f9c'],
    run: async (cli, id: string) => echo(cli, 'Reopened', await (await writes()).reopenFeedback(cli.project(), id)),
  },
  {
    usage: 'stale',
    summary: 'list feedback whose line is gone, with its likeliest new place',
    options: [FIELDS_OPTION, limitOption()],
    examples: ['feedback stale'],
    run: (cli, shown: Shown) => printList(cli, { status: 'stale' }, shown, 'No stale feedback.'),
  },
  {
    usage: 'relocate <id>',
    summary: 'anchor feedback to another line',
    options: PLACE,
    examples: ['feedback relocate 3f9c --line 12'],
    run: async (cli, id: string, { line, text }: PlaceFlags) =>
      echo(cli, 'Moved', await (await writes()).relocateFeedback(cli.project(), id, { ...line, text }), line?.line),
  },
];

export const commands: CommandSpec[] = [
  {
    usage: 'feedback',
    summary: 'give, answer and review comments that stay on their line',
    examples: ['feedback list'],
    commands: subcommands,
  },
  {
    usage: 'comment <id> [text]',
    listed: 'minor',
    summary: 'remark on a whole spec or issue',
    options: [...CONTENT, AGENT],
    examples: ['comment i-7x9mq2 "Reproduced on the staging server."'],
    run: async (cli, target: string, text: string | undefined, flags: ContentFlags) =>
      echo(
        cli,
        'Added',
        await (
          await writes()
        ).addFeedback(cli.project(), { target, agent: flags.agent, content: contentFrom(cli, flags, text) }),
      ),
  },
];
