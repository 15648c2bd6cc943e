import { daysText, figuresOf } from '../../planning/flow.js';
import type { Flow } from '../../operations/planning/flow.js';
import type { Lines } from '../context.js';
import type { Look } from './look.js';

const [BAR, MOST_WEEKS, MOST_ISSUES] = [22, 34, 5];
const SHADES = '·░▒▓█';

export function renderFlow(look: Look, flow: Flow): Lines {
  const { spec, weeks, days, in_progress } = flow;
  const most = Math.max(1, ...weeks.flatMap(({ opened, closed }) => [opened, closed]));
  const bar = (count: number) => '█'.repeat(Math.ceil((count / most) * BAR)).padEnd(BAR);
  const number = (count: number) => String(count).padStart(4);
  const cells = (count: number) => Math.round((count / Math.max(1, weeks.at(-1)!.total)) * 2 * BAR);
  const recent = days.slice(Math.max(0, weeks.length - MOST_WEEKS) * 7).map(({ opened, closed }) => opened + closed);
  const shade = (count: number) => SHADES[Math.ceil(4 * Math.sqrt(count / Math.max(1, ...recent)))]!;
  const isQuiet = weeks.every(({ opened, closed }) => !opened && !closed);
  return [
    spec && [look.fit(`${look.cyan(spec.id)} ${look.bold(spec.title)}`), ''],
    isQuiet
      ? `Nothing was opened or closed since ${weeks[0]!.start}. --since looks further back.`
      : [
          look.bold(`${'Week of'.padEnd(12)}${'Opened'.padEnd(BAR + 7)}Closed`),
          weeks.map(({ start, opened, closed }) =>
            `${start}  ${number(opened)} ${look.blue(bar(opened))}  ${number(closed)} ${look.green(bar(closed).trimEnd())}`.trimEnd(),
          ),
          '',
          look.bold('Activity') + look.dim(', a column a week'),
          ['Mon', 'Tue', 'Wed', 'Thu', 'Fri', 'Sat', 'Sun'].map(
            (name, day) =>
              `${look.dim(name)} ${look.green(
                recent
                  .filter((_, n) => n % 7 === day)
                  .map(shade)
                  .join(' '),
              )}`,
          ),
        ],
    spec && [
      '',
      look.bold('Burn-up'),
      weeks.map(
        ({ start, done, total }) =>
          `${start}  ${look.green('█'.repeat(cells(done)))}${look.dim('░'.repeat(Math.max(0, cells(total) - cells(done))))} ${done}/${total}`,
      ),
    ],
    '',
    figuresOf(flow).map(([name, text]) => `${look.bold(name.padEnd(17))} ${text}`),
    `${look.bold('In progress'.padEnd(17))} ${in_progress.length ? `${in_progress.length}, the longest under way first:` : 'none'}`,
    in_progress
      .slice(0, MOST_ISSUES)
      .map(({ id, title, age_days }) =>
        look.fit(`${(age_days === null ? '?' : daysText(age_days)).padStart(10)}  ${look.cyan(id)} ${title}`),
      ),
  ];
}
