import chalk from 'chalk';
import { Box, Text } from 'ink';
import { createElement as h, type ReactElement } from 'react';
import wrapAnsi from 'wrap-ansi';
import { terminalSafe } from '../model/terminal-safe.js';
import { ageText, clip, oneLine } from '../model/wording.js';
import { HELP } from './keys.js';
import { TABS, type Model } from './model.js';
import { paneText } from './pane.js';

const EMPTY = {
  ready: 'Nothing is ready.',
  blocked: 'Nothing is blocked.',
  all: 'No issues yet.',
  specs: 'No specs yet.',
  feedback: 'No open feedback.',
  doctor: 'No problems found.',
  agents: 'Nothing is being worked on.',
};
const COLOURS: Record<string, 'red' | 'yellow' | 'blue' | 'magenta' | 'dim'> = {
  error: 'red',
  blocked: 'red',
  warning: 'yellow',
  request: 'yellow',
  in_progress: 'blue',
  needs_review: 'magenta',
  closed: 'dim',
  failed: 'red',
  'gave up': 'red',
  stopped: 'yellow',
  asks: 'yellow',
  finished: 'magenta',
};
const SHORT: Record<string, string> = { in_progress: 'active', needs_review: 'review', suggestion: 'suggest' };

const lines = (texts: string[]) => texts.map((text) => h(Text, { wrap: 'truncate' }, text || ' '));
const column = (style: Parameters<typeof Box>[0], texts: string[]) =>
  h(Box, { flexDirection: 'column', flexShrink: 0, ...style }, ...lines(texts));

function table({ rows, cursor, tab, filter, project }: Model, height: number): string[] {
  if (!rows.length) return [chalk.dim(filter ? ' Nothing matches.' : ` ${EMPTY[tab]}`)];
  const top = Math.max(0, Math.min(cursor - (height >> 1), rows.length - height));
  const shown = rows.slice(top, top + height);
  const statusOf = (status: string) => (tab === 'ready' ? '' : (SHORT[status] ?? status));
  const [idWidth, statusWidth] = [
    Math.min(14, Math.max(...shown.map(({ id }) => id.length))),
    Math.max(...shown.map(({ status }) => statusOf(status).length)),
  ];
  return shown.map(({ id, priority, status, title, updated }, n) => {
    const cells = [
      chalk.cyan(terminalSafe(clip(id, idWidth)).padEnd(idWidth)),
      priority !== null && `P${priority}`,
      statusWidth && chalk[COLOURS[status] ?? 'reset'](terminalSafe(statusOf(status)).padEnd(statusWidth)),
      updated && chalk.dim(ageText(updated, project.now()).padStart(4)),
      terminalSafe(oneLine(clip(title, 300))),
    ].filter(Boolean);
    // The mark shows the cursor where there is no colour.
    return top + n === cursor ? `>${chalk.bold(cells.join(' '))}` : ` ${cells.join(' ')}`;
  });
}

function footer({ prompt, message, rows, cursor, sort, filter, spec, follows, tab }: Model): string {
  if (prompt) return `${chalk.bold(terminalSafe(prompt.label))}: ${terminalSafe(prompt.text)}█`;
  if (message) return chalk[message.isError ? 'red' : 'green'](terminalSafe(oneLine(message.text)));
  const keys =
    { feedback: 'r reply  a apply  v resolve  d dismiss', doctor: 'enter edit', specs: 'enter issues  e edit' }[
      tab as string
    ] ?? 'c claim  x close  e edit';
  const state = [
    `${rows.length && cursor + 1}/${rows.length}`,
    spec && `of ${spec}`,
    filter && `/${filter}`,
    sort !== 'usual' && `by ${sort}`,
    follows && 'following',
  ];
  return `${terminalSafe(state.filter(Boolean).join('  '))}  ${chalk.dim(`${keys}  / filter  ? help  q quit`)}`;
}

export function screen(model: Model, columns: number, rows: number): ReactElement {
  const foot = wrapAnsi(footer(model), columns, { hard: true })
    .split('\n')
    .slice(...(model.prompt ? [-3] : [0, model.message ? 3 : 1]));
  const height = Math.max(1, rows - 2 - foot.length);
  const left = model.isZoomed ? 0 : columns < 60 ? columns : Math.round(columns * 0.54);
  const width = columns - left - 2;
  const wrapped: string[] = [];
  // A long body is wrapped only as far as it is seen.
  for (const text of width > 0 ? paneText(model, height) : [])
    if (wrapped.length < model.scroll + height)
      wrapped.push(
        ...wrapAnsi(clip(text, 5000).replaceAll('\t', '  '), width, { hard: true, trim: false }).split('\n'),
      );
  model.scroll = Math.min(model.scroll, Math.max(0, wrapped.length - height));
  const edge = {
    borderStyle: 'single',
    borderTop: false,
    borderRight: false,
    borderBottom: false,
    borderDimColor: true,
    paddingLeft: 1,
  } as const;
  const tabs = TABS.map((tab, n) =>
    tab === model.tab ? chalk.bold.cyan(`[${n + 1} ${tab}]`) : chalk.dim(` ${n + 1} ${tab} `),
  );
  const body = model.showsHelp
    ? [column({}, HELP.map(([keys, text]) => ` ${chalk.bold(keys.padEnd(10))}${text}`).slice(0, height))]
    : [
        left > 0 && column({ width: left }, table(model, height)),
        width > 0 && column({ width: width + 2, ...edge }, wrapped.slice(model.scroll, model.scroll + height)),
      ];
  return h(
    Box,
    { flexDirection: 'column', width: columns },
    ...lines([tabs.join(''), chalk.dim('─'.repeat(columns))]),
    h(Box, { height }, ...body),
    ...lines(foot),
  );
}
