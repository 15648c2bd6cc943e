import { someOf } from '../../../model/wording.js';
import type { CommandSpec } from '../../command.js';
import { renderAllTraces, renderAllUntested, renderTrace, renderUntested } from '../../render/trace.js';

export const traceCommands: CommandSpec[] = [
  {
    usage: 'trace [id]',
    summary: 'show each requirement with its state, issues and tests, and what was reworded after its work',
    details: 'With no id, it gives a line for each spec. A test names a requirement as s-8h2kd0#FR-2. No test is run.',
    options: [
      ['--check', 'exit 1 if a requirement changed after its work was done or, with --results, has a failing test'],
      ['--untested', 'list the finished requirements that no test names, and exit 1 if there are any'],
      ['--results <file...>', 'read JUnit XML reports, and say which requirements passed and failed'],
    ],
    examples: ['spec trace s-8h2kd0', 'spec trace --check', 'spec trace s-8h2kd0 --check --results junit.xml'],
    async run(
      cli,
      id: string | undefined,
      { check = false, untested = false, results }: { check?: boolean; untested?: boolean; results?: string[] },
    ) {
      const { traceAll, traceSpec } = await import('../../../operations/tracing/trace-spec.js');
      const cases = results && (await import('../../../operations/tracing/results.js')).readReports(cli.cwd, results);
      const options = { cases, needsTests: untested };
      if (id !== undefined) {
        const trace = await traceSpec(cli.project(), id, options);
        const isAmiss = trace.requirements.some(
          ({ state, result, may_fail }) => state === 'changed' || result === 'failed' || may_fail,
        );
        cli.exitCode = Number((check && isAmiss) || (untested && trace.untested.length > 0));
        const isPlain = !untested || (check && isAmiss);
        return cli.answer(trace, (safe) => [
          isPlain && renderTrace(cli, safe),
          isPlain && untested && '',
          untested && renderUntested(cli, safe),
        ]);
      }
      const all = await traceAll(cli.project(), options);
      const isAmiss = all.some(({ changed, failed, may_fail }) => changed.length || failed?.length || may_fail?.length);
      cli.exitCode = Number((check && isAmiss) || (untested && all.some((spec) => spec.untested.length)));
      const isPlain = !untested || (check && isAmiss);
      cli.answer(all, (safe) => [
        isPlain && renderAllTraces(cli, safe),
        isPlain && untested && '',
        untested && renderAllUntested(cli, safe),
      ]);
    },
  },
  {
    usage: 'accept <id> [labels...]',
    summary: 'say that the finished work still holds for reworded requirements',
    details: 'With no labels, it accepts all that changed.',
    examples: ['spec accept s-8h2kd0 FR-2'],
    async run(cli, typed: string, labels: string[]) {
      cli.answer(
        await (await import('../../../operations/tracing/settle-change.js')).accept(cli.project(), typed, labels),
        ({ id, accepted, changed, whole, without_work }) => [
          accepted.length || whole
            ? `Accepted ${someOf(accepted, 10) || 'the text'} of ${cli.look.cyan(id)}.`
            : `Nothing in ${id} has changed since its work was done.`,
          without_work.length > 0 &&
            `No issue has done ${someOf(without_work, 10)}, which now counts as done. If that was a slip, take it out of \`accepted:\` in the spec.`,
          changed.length > 0 && `Still changed: ${someOf(changed, 10)}.`,
        ],
      );
    },
  },
];
