import { clip, linesOnlyIn, oneLine, plural, shellWord, someOf } from '../../../model/wording.js';
import type { TracedRequirement } from '../../../operations/requirements/trace.js';
import type { SpecTrace } from '../../../operations/tracing/trace-spec.js';
import type { RequirementState } from '../../../planning/trace.js';
import type { CommandSpec } from '../../command.js';
import { Cli, type Lines } from '../../context.js';
import { mention } from '../../render/entities.js';
import type { Colour, Look } from '../../render/look.js';

const COLOURS: Record<RequirementState, Colour> = {
  done: 'green',
  changed: 'red',
  planned: 'yellow',
  unplanned: 'dim',
  superseded: 'dim',
};
const MOST_LINES_SHOWN = 12;

const operations = () => import('../../../operations/tracing/trace-spec.js');

/** The lines that only one version has. */
export function wordsChange(look: Look, before: string | null, after: string, indent: string): Lines {
  const only = (text: string, other: string, mark: string, colour: Colour) => {
    const lines = linesOnlyIn(text, other);
    const more = lines.length - MOST_LINES_SHOWN;
    return [
      lines
        .slice(0, MOST_LINES_SHOWN)
        .map((line) => look.wrap(look[colour](`${mark} ${line.trim().replace(/^[-*+] /, '')}`), indent)),
      more > 0 && look.dim(`${indent}    and ${plural(more, 'more line')}`),
    ];
  };
  return before === null
    ? [look.dim(`${indent}The earlier words are in no commit.`)]
    : [only(before, after, 'was', 'red'), only(after, before, 'now', 'green')];
}

/** Its first words, without what only names it. */
function gistOf({ label, text }: TracedRequirement): string {
  const rest = text.slice(text.indexOf(label) < 0 ? 0 : text.indexOf(label) + label.length);
  return clip(oneLine(rest.replace(/^[*_`:.)\]]*[\s:|–—-]*(\d+\. )?/, '').replace(/^\d+\. /, '')), 100);
}

function renderTrace(cli: Cli, trace: SpecTrace): Lines {
  const { look } = cli;
  const { id, path, requirements, issues, notes } = trace;
  const changed = requirements.filter(({ state }) => state === 'changed');
  const rows = requirements.map((each) => [
    look.bold(clip(each.label, 32)),
    look[COLOURS[each.state]](each.state),
    each.superseded_by ? `by ${look.cyan(each.superseded_by)}` : look.cyan(someOf(each.issues, 2)),
    gistOf(each),
  ]);
  return [
    mention(look, trace),
    '',
    rows.length
      ? look.table({ head: ['REQUIREMENT', 'STATE', 'ISSUES', 'TEXT'], rows, flexible: 3 })
      : 'It has no text yet.',
    issues.length > 0 && '',
    issues.map((issue) =>
      look.fit(
        `${mention(look, issue)} ${look.yellow(
          someOf(
            issue.commits.map(({ commit }) => commit.slice(0, 7)),
            4,
          ),
        )}`.trimEnd(),
      ),
    ),
    requirements.map(
      ({ label, text, file_line, reworded_under: under }) =>
        under && [
          '',
          `${look.bold(label)} ${look.red(`changed after the work on ${someOf(under.issues)} began`)}  ${path ? look.dim(cli.where(path, file_line)) : ''}`,
          wordsChange(look, under.was, text, '  '),
          look.dim(
            `  Send the work back with \`sudocode run ${under.issues[0]} --again\`, or keep it with \`sudocode spec accept ${id} ${shellWord(label)}\`.`,
          ),
        ],
    ),
    changed.map(({ label, was = null, text, file_line }) => [
      '',
      `${look.bold(label)} ${look.red('changed')}  ${path ? look.dim(cli.where(path, file_line)) : ''}`,
      wordsChange(look, was, text, '  '),
    ]),
    changed.length > 0 && [
      '',
      look.wrap(
        `If the work still holds: sudocode spec accept ${id}. If not, file an issue that implements it and cites the requirement.`,
        '',
      ),
    ],
    notes.map((note) => ['', look.wrap(note, '')]),
  ];
}

export const traceCommands: CommandSpec[] = [
  {
    usage: 'trace [id]',
    summary: 'show each requirement with its state, issues and commits, and what was reworded after its work',
    details: 'With no id, it gives a line for each spec.',
    options: [['--check', 'exit 1 if a requirement changed after its work was done']],
    examples: ['spec trace s-8h2kd0', 'spec trace --check'],
    async run(cli, id: string | undefined, { check = false }: { check?: boolean }) {
      const { look } = cli;
      const { traceAll, traceSpec } = await operations();
      if (id !== undefined) {
        const trace = await traceSpec(cli.project(), id);
        cli.exitCode = Number(check && trace.requirements.some(({ state }) => state === 'changed'));
        return cli.answer(trace, (safe) => renderTrace(cli, safe));
      }
      const all = await traceAll(cli.project());
      cli.exitCode = Number(check && all.some(({ changed }) => changed.length));
      cli.answer(all, (specs) => {
        const count = (state: RequirementState, number: number) =>
          number ? look[COLOURS[state]](String(number)) : look.dim('-');
        const shown = ['done', 'changed', 'planned', 'unplanned'] as const;
        const rows = specs.map(({ id, title, counts }) => [
          look.cyan(id),
          ...shown.map((state) => count(state, counts[state])),
          title,
        ]);
        const drifted = specs.filter(({ changed }) => changed.length);
        return [
          rows.length
            ? look.table({ head: ['ID', ...shown.map((state) => state.toUpperCase()), 'TITLE'], rows, flexible: 5 })
            : 'No specs yet.',
          drifted.length > 0 && [
            '',
            `${plural(drifted.length, 'spec')} changed after the work was done. See: sudocode spec trace ${drifted[0]!.id}`,
          ],
          specs.find(({ notes }) => notes.length)?.notes,
        ];
      });
    },
  },
  {
    usage: 'accept <id> [labels...]',
    summary: 'say that the finished work still holds for reworded requirements',
    details: 'With no labels, it accepts all that changed.',
    examples: ['spec accept s-8h2kd0 FR-2'],
    async run(cli, typed: string, labels: string[]) {
      cli.answer(
        await (await operations()).accept(cli.project(), typed, labels),
        ({ id, accepted, changed, whole }) => [
          accepted.length || whole
            ? `Accepted ${someOf(accepted, 10) || 'the text'} of ${cli.look.cyan(id)}.`
            : `Nothing in ${id} has changed since its work was done.`,
          changed.length > 0 && `Still changed: ${someOf(changed, 10)}.`,
        ],
      );
    },
  },
];
