import type { Kind } from '../../../model/kinds.js';
import { LINK_NAMES } from '../../../model/links.js';
import type { ReferenceOptions } from '../../../operations/entities/add-reference.js';
import { oneOf, wholeNumber, type CommandSpec } from '../../command.js';
import { sampleId, under } from './help-words.js';

const sentence = ({ from, type, to }: { from: string; type: string; to: string }) =>
  `${from} ${type === 'parent-child' ? 'is the parent of' : type} ${to}`;

export const linkCommands = (kind?: Kind): CommandSpec[] => [
  {
    usage: 'link <from> <to>',
    summary: 'link two specs or issues',
    details:
      'It reads left to right: `link A B -t blocks` makes B wait for A, and `-t parent-child` makes A the parent of B.',
    options: [['-t, --type <type>', LINK_NAMES.join(', '), String, 'references']],
    examples: [under(kind, `link ${sampleId(kind)} i-46dkp3 --type blocks`)],
    async run(cli, from: string, to: string, { type }: { type: string }) {
      const { link } = await import('../../../operations/entities/link.js');
      cli.answer(await link(cli.project(), from, to, type), (result) => [
        `${result.changed ? 'Linked' : 'Already linked'}: ${sentence(result)}`,
      ]);
    },
  },
  {
    usage: 'unlink <from> <to>',
    summary: 'remove the links between two specs or issues',
    options: [['-t, --type <type>', 'only the link of this type']],
    examples: [under(kind, `unlink ${sampleId(kind)} i-46dkp3`)],
    async run(cli, from: string, to: string, { type }: { type?: string }) {
      const { unlink } = await import('../../../operations/entities/link.js');
      cli.answer(await unlink(cli.project(), from, to, type), (result) => [
        !result.removed.length && `There is no such link between ${result.from} and ${result.to}.`,
        result.removed.map((each) => `Unlinked: ${sentence(each)}`),
        result.mentions.map((each) => `Still linked by a mention in the text: ${sentence(each)}`),
      ]);
    },
  },
];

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
