import { join } from 'node:path';
import { readRefs, type OtherWorktree } from '../../git/refs.js';
import type { Entity } from '../../model/entity.js';
import { unlessFailing, unlessRefused } from '../../model/errors.js';
import { ofType, type InFlight } from '../../model/flight.js';
import { sha1 } from '../../model/ids.js';
import { View } from '../../store/cache/view.js';
import { lstat } from '../../store/files/disk.js';
import { isWorkspace, refuseLinkedFolder } from '../../store/files/layout.js';
import { Snapshot } from '../../store/files/snapshot.js';
import { releasedStatuses } from '../../store/local/claims.js';
import { recalled, remember } from '../../store/local/remembered.js';
import type { Repository } from '../../store/repository.js';
import type { Project } from '../project/project.js';
import { setting } from '../project/settings.js';
import type { Survey, WorktreeState } from './find-flight.js';

// The one way to work in flight, for every front end. While nothing has moved, it starts no process.

const DAY_MS = 24 * 3600 * 1000;
const LAST_SURVEY = { name: 'flight', folder: 'gitDir' } as const;
const NOTHING: Survey = { flight: [], claims: [], broken: [] };

function worktreeStates({ prefix }: Repository, worktrees: OtherWorktree[]): WorktreeState[] {
  // A merge's scratch checkout holds nobody's work.
  const isScratch = (root: string) => root.includes(join(prefix, 'local', 'merging'));
  return worktrees.flatMap((worktree) => {
    const dir = join(worktree.root, prefix);
    const snapshot =
      isWorkspace(dir) &&
      !isScratch(worktree.root) &&
      unlessFailing(() => Snapshot.scan(refuseLinkedFolder(dir)).pack());
    return snapshot
      ? { ...worktree, dir, files: sha1(Buffer.concat([Buffer.from(snapshot.paths), snapshot.stats])) }
      : [];
  });
}

/** The earliest time at which a branch's tip still counts. It moves by whole days, so that an answer lasts a day. */
function oldestTip(project: Project): string | null {
  const days = Number(unlessRefused(() => setting(project, 'elsewhere.days')) ?? 30);
  const today = Math.floor(project.now().getTime() / DAY_MS);
  return days ? new Date(Math.max(0, today - days) * DAY_MS).toISOString() : null;
}

export async function surveyOf(project: Project): Promise<Survey> {
  const { repo } = project;
  const refs = repo && !project.here ? readRefs(repo) : null;
  if (!repo || !refs?.head) return NOTHING;
  if (!refs.worktrees.length && [...refs.tips.values()].every((tip) => tip === refs.head)) return NOTHING;

  const worktrees = worktreeStates(repo, refs.worktrees);
  const oldest = oldestTip(project);
  const remotes = lstat(join(repo.commonDir, 'config'))?.mtimeMs;
  const state = JSON.stringify([refs.head, refs.ref, [...refs.tips], worktrees, oldest, remotes]);
  const last = recalled<Survey & { state: string }>(repo, LAST_SURVEY);
  if (last?.state === state) return last;
  const found = (await import('./find-flight.js')).survey(repo, refs, worktrees, oldest);
  remember(repo, LAST_SURVEY, { ...found, state });
  return found;
}

/** What other places have changed, and this checkout's history has not held. Empty under `--here`. */
export async function inFlight(project: Project): Promise<InFlight[]> {
  const { flight, claims } = await surveyOf(project);
  const taken = new Set(ofType(flight, 'status').map(({ id }) => id));
  if (!taken.size && !claims.length) return flight;
  const released = releasedStatuses(project.repo!);
  const claimed = claims
    .filter(({ id, isOurs }) => !isOurs && !taken.has(id))
    .map(({ id, agent, where, at }): InFlight => ({
      kind: 'issue',
      id,
      key: `claim ${id}`,
      type: 'status',
      status: 'in_progress',
      assignee: agent,
      where,
      at,
      isWorktree: false,
    }));
  return [...flight.filter(({ key }) => !released.has(key)), ...claimed];
}

/** `store.read`, with a view that also sees the work in flight. */
export async function readWithFlight<T>(
  project: Project,
  query: (view: View) => T,
  isEnough?: (view: View) => boolean,
): Promise<T> {
  const flight = await inFlight(project);
  return project.store.read((view) => query(view.seeing(flight)), isEnough);
}

/** The issues that exist only elsewhere. */
export const issuesInFlight = (view: View) => ofType(view.flight, 'issue').filter(({ id }) => !view.find(id));

/** What others have appended to an issue, and its text here lacks. */
export const notesInFlight = (view: View, { id, content }: Pick<Entity, 'id' | 'content'>) =>
  ofType(view.flight, 'note')
    .filter((note) => note.id === id && !content.includes(note.text))
    .map(({ text, where, at }) => ({ text, where, at }));
