import { Chalk } from 'chalk';
import CliTable from 'cli-table3';
import width from 'string-width';
import wrapAnsi from 'wrap-ansi';
import { COLOURS, PLAIN, type Look, type Table } from './look.js';

const GAP = 2;
const LEAST_FLEXIBLE = 36;
/** cli-table3 slows with the square of the row count. */
const ROWS_AT_ONCE = 40;
const PARTS =
  'top top-mid top-left top-right bottom bottom-mid bottom-left bottom-right left left-mid mid mid-mid right right-mid';
const NO_BORDERS = { ...Object.fromEntries(PARTS.split(' ').map((part) => [part, ''])), middle: ' '.repeat(GAP) };

function cut(text: string, columns: number): string {
  if (width(text) <= columns) return text;
  return `${wrapAnsi(text, Math.max(1, columns - 1), { hard: true, wordWrap: false, trim: false }).split('\n')[0]}…`;
}

function fittedTable({ head, rows, flexible }: Table, columns: number, dim: (text: string) => string): string[] {
  const all = head ? [head.map((cell) => dim(cell)), ...rows] : rows;
  const widthOf = (i: number) =>
    rows.some((row) => row[i]) ? all.reduce((most, row) => Math.max(most, width(row[i]!)), 0) : 0;
  let shown = (all[0] ?? [])
    .map((_, i) => ({ i, width: i > flexible ? Math.min(widthOf(i), 28) : widthOf(i) }))
    .filter((column) => column.width);
  const room = () =>
    shown.reduce((left, column) => (column.i === flexible ? left : left - column.width - GAP), columns);
  const main = shown.find((column) => column.i === flexible);
  while (main && room() < Math.min(main.width, LEAST_FLEXIBLE) && shown.at(-1) !== main) shown = shown.slice(0, -1);
  if (main) main.width = Math.max(8, Math.min(main.width, room()));

  const lines: string[] = [];
  for (let start = 0; start < all.length; start += ROWS_AT_ONCE) {
    const style = { 'padding-left': 0, 'padding-right': 0, head: [], border: [] };
    const table = new CliTable({ chars: NO_BORDERS, style, colWidths: shown.map((column) => column.width) });
    for (const row of all.slice(start, start + ROWS_AT_ONCE))
      table.push(shown.map((column) => cut(row[column.i]!, column.width)));
    lines.push(
      ...table
        .toString()
        .split('\n')
        .map((line) => line.trimEnd()),
    );
  }
  return lines;
}

export function terminalLook(columns: number | null, coloured: boolean): Look {
  const chalk = new Chalk({ level: coloured ? 1 : 0 });
  const colours = Object.fromEntries(COLOURS.map((colour) => [colour, (text: string) => chalk[colour](text)]));
  if (columns === null) return { ...PLAIN, ...colours };
  return {
    ...PLAIN,
    ...colours,
    table: (table) => fittedTable(table, columns, chalk.dim),
    fit: (line) => cut(line, columns),
    wrap: (text, indent) =>
      text.split('\n').flatMap((line) => {
        const hang = /^ */.exec(line)![0].slice(0, 20);
        return PLAIN.wrap(
          wrapAnsi(line, Math.max(20, columns - width(indent) - hang.length), { hard: true }),
          indent + hang,
        );
      }),
  };
}
