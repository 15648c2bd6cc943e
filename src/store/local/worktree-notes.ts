import { join } from 'node:path';
import { uniqueName } from '../../formats/file-names.js';
import { unlessRefused } from '../../model/errors.js';
import { LIMITS } from '../../model/limits.js';
import { parseConfig } from '../files/config.js';
import { readInside, replaceFile } from '../files/disk.js';

/** What an issue's worktree knows of itself. It is kept in that worktree's local/, and so ends with it. */
export interface WorktreeNotes {
  /** Where it was started. */
  commit?: string;
  branch?: string | null;
  /** Absent while it is a person's. */
  run?: 'started' | 'finished';
  /** What release 1.2 kept in place of attempts: the agent of the last run, and why that run failed. */
  agent?: string;
  failure?: string | null;
  details?: string | null;
  /** The fingerprints of its requirements when it was started, in the form of `met:`. */
  met?: string | null;
  /** Why its last merge was refused. The next run hands that conflict to the agent. */
  conflict?: string | null;
  /** It has its ignored files, and its set-up has passed. */
  prepared?: boolean;
  /** Its `tip`, and the `commit` that squashes it. Noted before that lands, so it counts only once a branch has it. */
  squashes?: { tip: string; commit: string }[];
  /** The base branch on the remote, as a remote-tracking ref, once a push has fetched it. */
  upstream?: string;
  pushes?: Push[];
  /** The number of its pull request on GitHub, and the keys of the comments there that finished work has dealt with. */
  pull?: number;
  seen_comments?: string[];
  /** The feedback and the issues that its agents have added. */
  written?: { id: string; text: string }[];
  /** What the tester wrote, and the commit that holds it. */
  tests?: { commit: string; files: string[] };
}

/** A commit that closes the issue. It is noted before it is sent, and `to` names the remote branch once that has it. */
export interface Push {
  tip: string;
  closed_at: string;
  to?: string;
}

export const lastPush = ({ pushes = [] }: WorktreeNotes) =>
  pushes.findLast((push): push is Required<Push> => push.to !== undefined);

const FILE = 'local/worktree.json';

export const notesOf = (dir: string): WorktreeNotes =>
  unlessRefused(() => parseConfig(String(readInside(dir, FILE, LIMITS.configBytes) ?? ''), FILE)) ?? {};

export const addNotes = (dir: string, notes: WorktreeNotes) =>
  replaceFile(dir, FILE, JSON.stringify({ ...notesOf(dir), ...notes }));

/** The workspace folder of the worktree that `worktree start` makes for an issue. `prefix` leads to it from the top. */
export const ownWorktreeDir = (dir: string, id: string, prefix = '') => join(dir, 'worktrees', uniqueName(id), prefix);
