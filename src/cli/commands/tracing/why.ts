import { shortId } from '../../../model/feedback.js';
import { clip, oneLine } from '../../../model/wording.js';
import type { Digest } from '../../../operations/tracing/digest.js';
import type { Why } from '../../../operations/tracing/why.js';
import type { CommandSpec } from '../../command.js';
import type { Lines } from '../../context.js';
import { mention } from '../../render/entities.js';
import type { Look } from '../../render/look.js';
import { wordsChange } from '../../render/trace.js';

function renderWhy(look: Look, { written, issues, notes }: Why): Lines {
  return [
    written &&
      look.fit(
        `${look.yellow(written.commit.slice(0, 7))} ${written.time.slice(0, 10)} ${look.bold(written.author)}  ${written.subject}`,
      ),
    notes,
    !issues.length &&
      !notes.length &&
      'Nothing ties it to an issue: no commit of it names one or moves one, and no issue lists the file.',
    issues.map(({ conclusion, evidence, specs, requirements, ...issue }) => [
      '',
      look.fit(mention(look, issue)),
      look.wrap(look.dim(`Because ${[...new Set(evidence.map(({ detail }) => detail))].join(', and ')}.`), '  '),
      conclusion && look.wrap(`Concluded: ${clip(conclusion, 600)}`, '  '),
      specs.map((spec) => look.fit(`  Implements ${mention(look, spec)}`)),
      requirements.map(({ text, reworded, superseded_by, feedback }) => [
        look.wrap(clip(oneLine(text.replace(/^[-*+] /, '')), 400), '    '),
        reworded && look.yellow('      Reworded since this work was done.'),
        superseded_by && look.yellow(`      Superseded by ${superseded_by}.`),
        feedback.map(({ content, replies }) =>
          look.wrap(`${look.dim(oneLine(content))} → ${oneLine(replies.at(-1)!.content)}`, '      '),
        ),
      ]),
    ]),
  ];
}

function renderDigest(look: Look, { done, dropped, opened, requirements, waiting }: Digest): Lines {
  const issueLine = ({ id, title }: Digest['done'][number]) => look.fit(`  ${look.cyan(id)} ${title}`);
  const sections: [string, Lines[]][] = [
    [
      'Waiting for an answer',
      waiting.map(({ id, to_id, content }) => [
        look.fit(`  ${shortId(id)} on ${look.cyan(to_id)}: ${oneLine(content)}`),
      ]),
    ],
    [
      'Reworded',
      requirements.map(({ spec, label, before, after }) => [
        `  ${look.cyan(spec)} ${look.bold(label)}`,
        wordsChange(look, before, after, '    '),
      ]),
    ],
    ['Finished', done.map((issue) => [issueLine(issue)])],
    ['Dropped', dropped.map((issue) => [look.fit(`  ${mention(look, issue)}`)])],
    ['Filed', opened.map((issue) => [issueLine(issue)])],
  ];
  const shown = sections.filter(([, items]) => items.length);
  return shown.length
    ? shown.map(([name, items], i) => [i > 0 && '', look.bold(`${name} (${items.length})`), items])
    : ['Nothing has happened since then.'];
}

export const commands: CommandSpec[] = [
  {
    usage: 'why <path>',
    summary: 'go from a file, path:line or path:first-last to its commit, issues and requirements',
    details: 'Each issue comes with the evidence for it, the best first.',
    examples: ['why src/tokens.ts:12', 'why src/tokens.ts:12-30'],
    async run(cli, place: string) {
      const { why } = await import('../../../operations/tracing/why.js');
      cli.answer(await why(cli.project(), place, cli.cwd), (safe) => renderWhy(cli.look, safe));
    },
  },
  {
    usage: 'digest',
    summary: 'say what was finished, dropped, filed and reworded, and what waits for an answer',
    options: [
      ['--since <when>', 'a git revision, a date, or a span such as 2w', String, '1w'],
      ['--release-notes', 'print the finished work as markdown, by spec'],
    ],
    examples: ['digest --since 2w', 'digest --since v1.0 --release-notes'],
    async run(cli, { since, releaseNotes: asNotes }: { since: string; releaseNotes?: boolean }) {
      const { digest, releaseNotes } = await import('../../../operations/tracing/digest.js');
      const found = await digest(cli.project(), since);
      if (!asNotes) return cli.answer(found, (safe) => renderDigest(cli.look, safe));
      if (!found.done.length) cli.note('No work was finished since then.');
      cli.answer({ markdown: releaseNotes(found) }, ({ markdown }) => (markdown ? [markdown] : []));
    },
  },
];
