import type { Kind } from '../../../model/kinds.js';
import { LINK_NAMES } from '../../../model/links.js';
import type { ReferenceOptions } from '../../../operations/entities/add-reference.js';
import { oneOf, wholeNumber, type CommandSpec } from '../../command.js';
import type { Cli } from '../../context.js';
import { sampleId, under } from './help-words.js';

const sentence = ({ from, type, to }: { from: string; type: string; to: string }) =>
  `${from} ${type === 'parent-child' ? 'is the parent of' : type} ${to}`;

async function runLink(cli: Cli, from: string, to: string, type: string): Promise<void> {
  const { link } = await import('../../../operations/entities/link.js');
  cli.answer(await link(cli.project(), from, to, type), (result) => [
    `${result.changed ? 'Linked' : 'Already linked'}: ${sentence(result)}`,
  ]);
}

async function runUnlink(cli: Cli, from: string, to: string, type: string | undefined): Promise<void> {
  const { unlink } = await import('../../../operations/entities/link.js');
  cli.answer(await unlink(cli.project(), from, to, type), (result) => [
    !result.removed.length && `There is no such link between ${result.from} and ${result.to}.`,
    result.removed.map((each) => `Unlinked: ${sentence(each)}`),
    result.mentions.map((each) => `Still linked by a mention in the text: ${sentence(each)}`),
  ]);
}

export const linkCommands = (kind?: Kind): CommandSpec[] => [
  {
    usage: 'link <from> <to>',
    summary: 'link two specs or issues',
    details:
      'It reads left to right: `link A B -t blocks` makes B wait for A, and `-t parent-child` makes A the parent of B.',
    options: [['-t, --type <type>', LINK_NAMES.join(', '), String, 'references']],
    examples: [under(kind, `link ${sampleId(kind)} i-46dkp3 --type blocks`)],
    run: (cli, from: string, to: string, { type }: { type: string }) => runLink(cli, from, to, type),
  },
  {
    usage: 'unlink <from> <to>',
    listed: kind ? undefined : 'minor',
    summary: 'remove the links between two specs or issues',
    options: [['-t, --type <type>', 'only the link of this type']],
    examples: [under(kind, `unlink ${sampleId(kind)} i-46dkp3`)],
    run: (cli, from: string, to: string, { type }: { type?: string }) => runUnlink(cli, from, to, type),
  },
];

/** In beads the first issue is the one that depends, whatever the type is called. */
export const depCommand: CommandSpec = {
  usage: 'dep',
  summary: 'add and remove dependencies, as in beads',
  examples: ['dep add i-7x9mq2 i-46dkp3'],
  commands: Object.entries({ add: runLink, remove: runUnlink }).map(([name, run]) => ({
    usage: `${name} <from> <to>`,
    summary: `${name} the link by which the first issue waits for the second`,
    options: [['-t, --type <type>', 'blocks, parent-child, related or discovered-from', String, 'blocks']],
    examples: [`dep ${name} i-7x9mq2 i-46dkp3`],
    run: (cli, from: string, to: string, { type }: { type: string }) =>
      type === 'parent-child' ? run(cli, to, from, type) : run(cli, from, to, type === 'blocks' ? 'depends-on' : type),
  })),
};

export const addRefCommand = (kind: Kind): CommandSpec => ({
  usage: 'add-ref <id> <ref>',
  summary: 'write a [[mention]] of another spec or issue into the body',
  details: 'With no line and no text, it goes at the end.',
  options: [
    ['-l, --line <n>', 'at this line of the body', wholeNumber],
    ['-t, --text <text>', 'beside the first place that has this text'],
    ['--display <text>', 'the text to show for it'],
    ['--type <type>', 'the link that it makes; blocks means that <ref> blocks <id>'],
    ['--format <format>', 'inline, or on a newline of its own', oneOf('inline', 'newline'), 'inline'],
    ['--position <where>', 'before or after', oneOf('before', 'after'), 'after'],
  ],
  examples: [`${kind} add-ref ${sampleId(kind)} s-3k8pw1 --text "token format" --display "the token spec"`],
  async run(cli, id: string, ref: string, options: ReferenceOptions) {
    const { addReference } = await import('../../../operations/entities/add-reference.js');
    cli.answer(await addReference(cli.project(), id, kind, ref, options), (result) => [
      `Added ${result.mention} to line ${result.line} of ${cli.look.cyan(result.id)}`,
    ]);
  },
});
