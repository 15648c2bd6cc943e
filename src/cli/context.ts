import fs from 'node:fs';
import { join, relative, resolve } from 'node:path';
import { decodeOrRefuse } from '../formats/encoding.js';
import { once } from '../model/collections.js';
import { SudocodeError, inFile } from '../model/errors.js';
import { LIMITS, megabytes } from '../model/limits.js';
import { terminalSafe, terminalSafeData } from '../model/terminal-safe.js';
import { place } from '../model/wording.js';
import { openProject, type ProjectOptions } from '../operations/project/project.js';
import type { Warning } from '../store/options.js';
import type { Io } from './io.js';
import type { Look } from './render/look.js';

export interface GlobalOptions {
  json?: boolean;
  here?: boolean;
  db?: string;
  C?: string;
}

/** Lines to print; anything false is left out. */
export type Lines = (string | false | null | undefined | Lines)[];

export function textOf(lines: Lines): string {
  const text = (lines as unknown[]).flat(Infinity).filter((line) => typeof line === 'string');
  return text.length ? `${text.join('\n')}\n` : '';
}

const MOST_WARNINGS = 10;

/** What a command is given: its workspace, and the ways to answer. */
export class Cli {
  readonly json: boolean;
  readonly cwd: string;
  exitCode = 0;
  /** For commands that report the workspace's problems themselves. */
  quietAboutFiles = false;
  private readonly warned = new Set<string>();

  constructor(
    readonly io: Io,
    readonly look: Look,
    private readonly globals: GlobalOptions,
  ) {
    this.json = globals.json ?? false;
    this.cwd = resolve(io.cwd, globals.C ?? '.');
  }

  get projectOptions(): ProjectOptions {
    const { env, now, random, beforeWrite } = this.io;
    const progress = (message: string) => this.json || this.note(message);
    return {
      cwd: this.cwd,
      db: this.globals.db,
      here: this.globals.here,
      env,
      now,
      random,
      beforeWrite,
      progress,
      warn: (warning) => this.warn(warning),
    };
  }

  readonly project = once(() => openProject(this.projectOptions));

  get mayAsk(): boolean {
    return this.io.interactive && !this.json;
  }

  /** A workspace file as a clickable `path:line`. */
  where(path: string, line: number | null = null): string {
    return terminalSafe(place(relative(this.io.cwd, join(this.project().dir, path)), line));
  }

  /** Prints `json` for programs or, for people, what `render` makes of `data`. */
  answer<T>(data: T, render: (data: T) => Lines, json: (data: T) => unknown = (same) => same): void {
    if (this.json) this.printJson(json(data));
    else this.print(render(terminalSafeData(data)));
  }

  printJson(value: unknown): void {
    this.io.stdout(`${jsonText(value)}\n`);
  }

  print(lines: Lines): void {
    this.io.stdout(textOf(lines));
  }

  /** For people only, and out of the way of a pipe. */
  note(message: string): void {
    this.io.stderr(`${this.look.dim(terminalSafe(message))}\n`);
  }

  warn({ message, hint, path, line = null, topic }: Warning): void {
    if (path && this.quietAboutFiles) return;
    const text = terminalSafe(
      `${path ? `${place(relative(this.io.cwd, path), line)}: ` : ''}${message}${hint ? ` ${hint}` : ''}`,
    );
    if (this.warned.has(topic ?? text)) return;
    this.warned.add(topic ?? text);
    if (this.warned.size <= MOST_WARNINGS) this.io.stderr(`${this.look.yellow('warning:')} ${text}\n`);
    if (this.warned.size === MOST_WARNINGS + 1) this.note('There are more warnings; `sudocode doctor` lists them all.');
  }

  /** What an operation found amiss, and went through with. */
  warnOf(results: { warnings: string[] }[]): void {
    for (const message of results.flatMap(({ warnings }) => warnings)) this.warn({ message, hint: null });
  }

  /** Lets a command that runs for long repeat a warning later. */
  forgetWarnings(): void {
    this.warned.clear();
  }

  /** The text of a file, or of stdin for `-`. */
  readInput(path: string): string {
    const file = resolve(this.cwd, path);
    const tooLarge = () =>
      new SudocodeError(
        'too_large',
        `${path} is over ${megabytes(LIMITS.markdownBytes)}.`,
        'Link to bulky content instead.',
      );
    if (path !== '-' && fs.statSync(file).size > LIMITS.markdownBytes) throw tooLarge();
    const bytes = path === '-' ? this.io.readStdin() : fs.readFileSync(file);
    if (bytes.length > LIMITS.markdownBytes) throw tooLarge();
    return inFile(path, () => decodeOrRefuse(bytes));
  }

  /** The first `limit` items, with a note when that is not all. */
  limited<T>(items: T[], limit: number | undefined): T[] {
    if (!limit || items.length <= limit) return items;
    this.afterwards = `Showing ${limit} of ${items.length}. Use --limit 0 for all.`;
    return items.slice(0, limit);
  }

  /** A note that follows the output. */
  afterwards: string | null = null;
}

/** JSON.stringify escapes only the first 32 control characters. */
export const jsonText = (value: unknown) =>
  JSON.stringify(value ?? null, null, 2).replace(/[\x7f-\x9f]/g, (c) => `\\u00${c.charCodeAt(0).toString(16)}`);

const STOP_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'];
export const INTERRUPTED = 130;

/** Resolves on Ctrl-C or a polite kill. */
export function untilStopped(): Promise<void> {
  return new Promise((done) => {
    for (const signal of STOP_SIGNALS) process.on(signal, () => done());
  });
}

/** For work that starts programs in process groups of their own, which Ctrl-C does not reach by itself. */
export async function stoppable<T>(cli: Cli, work: (signal: AbortSignal) => Promise<T>): Promise<T> {
  const controller = new AbortController();
  const stop = () => {
    cli.exitCode = INTERRUPTED;
    controller.abort();
  };
  for (const signal of STOP_SIGNALS) process.on(signal, stop);
  try {
    return await work(controller.signal);
  } finally {
    for (const signal of STOP_SIGNALS) process.off(signal, stop);
  }
}
