import { sinceHandIn, STOPPED, type Attempt } from '../../model/attempt.js';
import { unlessFailing } from '../../model/errors.js';
import { LIMITS } from '../../model/limits.js';
import { localFolder, readInside, replaceFile } from '../files/disk.js';
import { notesOf, type WorktreeNotes } from './worktree-notes.js';

// The attempts at an issue are kept in its worktree, and so end with it. `dir` is that worktree's workspace folder.

/** A requirement as a prompt had it. */
export interface ShownRequirement {
  spec: string;
  key: string;
  label: string;
  print: string;
  text: string;
}

/** What the prompts held. It is kept apart from the attempts, which `status` reads, since it can be long. */
export interface Shown {
  /** Every wording that the work may have been written to, the oldest first. */
  requirements: ShownRequirement[];
  /** Those of the last prompt. Once its work is handed in, the older ones no longer matter. */
  latest?: ShownRequirement[];
  /** A key for each piece of feedback, and each reply, in the last prompt. */
  messages: string[];
  /** A hash of the issue's title and body there. */
  issue: string;
}

const ATTEMPTS = 'local/attempts.json';
const SHOWN = 'local/shown.json';
const MOST_KEPT = 20;

const readJson = <T>(dir: string, path: string) =>
  unlessFailing(() => JSON.parse(String(readInside(dir, path, LIMITS.lineBytes))) as T | null);

/** Release 1.2 noted only how the last run had gone. */
function attemptInNotes({ run, agent = 'the agent', failure, details }: WorktreeNotes): Attempt[] {
  if (!run || (run === 'started' && agent === 'the agent' && !failure)) return [];
  const start = { agent, started_at: '' };
  if (failure) return [{ ...start, ended: 'failed', cause: failure, details: details ?? null }];
  return [run === 'finished' ? { ...start, ended: 'finished', handed_in: true } : start];
}

/** Oldest first. */
export function attemptsIn(dir: string): Attempt[] {
  const stored = readJson<Attempt[]>(dir, ATTEMPTS);
  return Array.isArray(stored) ? stored : attemptInNotes(notesOf(dir));
}

export function beginAttempt(dir: string, attempt: Attempt): void {
  const earlier = attemptsIn(dir).map((each): Attempt =>
    each.ended ? each : { ...each, ended: 'stopped', cause: STOPPED },
  );
  // The first of these says which words the code was written to.
  const needed = sinceHandIn(earlier)[0];
  const kept = earlier.filter((each, i) => each === needed || i >= earlier.length - MOST_KEPT);
  replaceFile(dir, ATTEMPTS, JSON.stringify([...kept, attempt]));
}

/** Adds to the record of the latest attempt. */
export function noteAttempt(dir: string, facts: Partial<Attempt>): void {
  const attempts = attemptsIn(dir);
  if (attempts.length) replaceFile(dir, ATTEMPTS, JSON.stringify(attempts.with(-1, { ...attempts.at(-1)!, ...facts })));
}

export const shownIn = (dir: string) => readJson<Shown>(dir, SHOWN);
export const noteShown = (dir: string, shown: Shown) => replaceFile(dir, SHOWN, JSON.stringify(shown));

// An attempt whose worktree could not be made is kept by the checkout that ran it, until one can.

const FAILED_STARTS = 'local/runs/failed-starts.json';

export const failedStartsIn = (home: string) => new Map(readJson<[string, Attempt][]>(home, FAILED_STARTS) ?? []);

export function noteFailedStart(home: string, id: string, attempt: Attempt | null): void {
  const all = failedStartsIn(home);
  if (attempt) all.set(id, attempt);
  else if (!all.delete(id)) return;
  localFolder(home, 'runs');
  replaceFile(home, FAILED_STARTS, JSON.stringify([...all]));
}
