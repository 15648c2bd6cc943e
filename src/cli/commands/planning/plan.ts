import { holderOf } from '../../../model/standing.js';
import { chain, plural, someOf } from '../../../model/wording.js';
import { plan, type Plan, type PlannedIssue } from '../../../operations/planning/plan.js';
import type { CommandSpec } from '../../command.js';
import type { Lines } from '../../context.js';
import { assigneeText, elsewhereText, mention, priorityText, statusText } from '../../render/entities.js';
import type { Look } from '../../render/look.js';

function renderPlan(look: Look, now: Date, { spec, waves, critical_path, stuck, deferred, cycles }: Plan): Lines {
  const count = waves.reduce((sum, { issues }) => sum + issues.length, stuck.length);
  if (!count && !deferred.length)
    return [spec ? `${spec.id} has no unfinished issues.` : 'There are no unfinished issues.'];
  const row = (issue: PlannedIssue) => {
    const notes = [
      issue.status !== 'open' && statusText(look, issue.status),
      elsewhereText(look, issue, now),
      assigneeText(holderOf(issue)),
      issue.outside && look.yellow('not in this spec'),
      issue.waits_for.length > 0 && look.dim(`after ${someOf(issue.waits_for, 2)}`),
    ];
    return [
      `  ${issue.critical ? look.red('*') : ' '} ${look.cyan(issue.id)}`,
      priorityText(look, issue.priority),
      issue.title,
      notes.filter(Boolean).join(' '),
    ];
  };
  // One table, so that the columns line up across the waves.
  const rows = look.table({
    rows: [...waves.flatMap(({ issues }) => issues), ...stuck, ...deferred].map(row),
    flexible: 2,
  });
  let at = 0;
  const next = (length: number) => rows.slice(at, (at += length));
  return [
    spec && [mention(look, spec), ''],
    waves.map(({ wave, parallel, issues }) => [
      look.bold(`Wave ${wave}`) + (parallel ? look.dim(`  ${issues.length} in parallel`) : ''),
      next(issues.length),
    ]),
    stuck.length > 0 && [look.bold(look.red('In or behind a cycle')), next(stuck.length)],
    deferred.length > 0 && [look.bold('Deferred, or waiting for what is'), next(deferred.length)],
    '',
    `${plural(count, 'issue')} in ${plural(waves.length, 'wave')}.`,
    critical_path.length > 0 && `${look.red('*')} Critical path: ${chain(critical_path)}`,
    cycles.map((cycle) => `${look.red('cycle:')} ${chain(cycle)}. Unlink one pair.`),
  ];
}

export const commands: CommandSpec[] = [
  {
    usage: 'plan [spec]',
    summary: 'order the unfinished issues into waves that can run in parallel',
    details: 'Issues whose `files:` overlap never share a wave, and a parent follows its children.',
    examples: ['plan', 'plan s-8h2kd0'],
    run: async (cli, spec: string | undefined) =>
      cli.answer(await plan(cli.project(), spec), (safe) => renderPlan(cli.look, cli.project().now(), safe)),
  },
];
