export const COLOURS = ['bold', 'dim', 'red', 'green', 'yellow', 'blue', 'magenta', 'cyan'] as const;
export type Colour = (typeof COLOURS)[number];

export interface Table {
  head?: string[];
  rows: string[][];
  /** The column that gives way in a narrow terminal; those after it are dropped first. */
  flexible: number;
}

/** How output looks: plain here, and coloured and fitted in terminal.ts. */
export interface Look extends Record<Colour, (text: string) => string> {
  table(table: Table): string[];
  /** Cuts a line to the terminal's width. */
  fit(line: string): string;
  /** Breaks text into lines that fit after the indent, and indents them. */
  wrap(text: string, indent: string): string[];
}

const unchanged = (text: string) => text;

export const PLAIN: Look = {
  ...(Object.fromEntries(COLOURS.map((colour) => [colour, unchanged])) as Record<Colour, typeof unchanged>),
  table({ head, rows, flexible }) {
    const all = head ? [head, ...rows] : rows;
    const widths = Array.from({ length: flexible }, (_, i) =>
      all.reduce((most, row) => Math.max(most, row[i]!.length), 0),
    );
    const cells = (row: string[]) => row.map((cell, i) => cell.padEnd(widths[i] ?? 0)).filter(Boolean);
    return [...(head ? [head.slice(0, flexible + 1)] : []), ...rows].map((row) => cells(row).join('  ').trimEnd());
  },
  fit: unchanged,
  wrap: (text, indent) => text.split('\n').map((line) => (indent + line).trimEnd()),
};
