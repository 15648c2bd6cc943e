import { join } from 'node:path';
import { explain, SudocodeError } from '../model/errors.js';
import { oneLine } from '../model/wording.js';
import type { View } from './cache/view.js';
import type { Repository } from './repository.js';

/** Something that the user should know, and that is no reason to stop. */
export interface Warning {
  message: string;
  hint: string | null;
  /** A file of the workspace, as an absolute path. */
  path?: string;
  line?: number | null;
  /** Of the warnings on one topic, a command shows only the first. */
  topic?: string;
}

export interface StoreOptions {
  /** The policy of its reads, if not `read`. */
  readPolicy?: 'observe' | undefined;
  /** The `.sudocode` folder. */
  dir: string;
  repo: Repository | null;
  cachePath?: string | undefined;
  now: () => Date;
  warn: (warning: Warning) => void;
  progress?: ((message: string) => void) | undefined;
  /** Finishes or undoes a change to the checkout that a killed command left half made. */
  finishGitSteps?: (() => Promise<void>) | undefined;
  beforeWrite?: ((path: string) => void) | undefined;
}

/** Whether an error means that this checkout cannot be written just now. */
export const cannotWrite = (error: unknown) => ['permission', 'disk'].includes(explain(error).code);

export function warnOfProblems({ dir, warn }: StoreOptions, view: View): void {
  for (const { path, line, message, hint } of view.problems()) warn({ message, hint, line, path: join(dir, path) });
}

export const isGitFailure = (error: unknown): error is SudocodeError =>
  error instanceof SudocodeError && error.code === 'git';

export const gitWarning = ({ message, hint }: SudocodeError): Warning => ({
  message: `This answer is from this checkout's files alone. ${oneLine(message)}`,
  hint,
  topic: 'git',
});
