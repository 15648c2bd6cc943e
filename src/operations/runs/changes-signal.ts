import type { Project } from '../project/project.js';
import { watchWork } from '../sync/watch-worktrees.js';
import { watch } from '../sync/watch.js';

/** Tells a waiting run that something may have changed: a file here, another worktree, a commit or a fetch. */
export async function watchForChanges(project: Project, signal?: AbortSignal) {
  let wake = () => {};
  const stops = await Promise.all([
    watch(project, () => wake()),
    watchWork(project, (topic) => topic !== 'log' && wake()),
  ]);
  signal?.addEventListener('abort', () => wake());
  return {
    /** Resolves at the first change after this call. */
    next: () => new Promise<void>((resolve) => (wake = resolve)),
    stop: () => Promise.all(stops.map((stop) => stop())),
  };
}
