import { relative, sep } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import chokidar from 'chokidar';
import { explain } from '../../model/errors.js';
import type { Step } from '../../store/reconcile/plan.js';
import type { Project } from '../project/project.js';

/** Long enough for an editor's write-and-rename to finish. */
const QUIET_MS = 80;
const WATCHED = /^(|config(\.local)?\.json|(issues|specs)(\.jsonl|\/.*)?)$/;

/** Reconciles after every burst of changes, as a read would, until the returned function is called. */
export async function watch(
  project: Project,
  onChange: (steps: Step[]) => void,
  onFailure = () => {},
): Promise<() => Promise<void>> {
  let timer: NodeJS.Timeout | undefined;
  let running = Promise.resolve();
  let stopped = false;
  const report = (error: unknown) => {
    project.warn(explain(error));
    onFailure();
  };

  const reconcile = async () => {
    for (let waited = 0; waited < 100 && !stopped && project.repo?.isBusy(); waited++) await sleep(100);
    if (!stopped) onChange(await project.store.inspect(({ steps }) => steps.filter((step) => !step.deferred)));
  };
  const enqueue = () => void (running = running.then(reconcile).catch(report));

  const ignored = (path: string) => !WATCHED.test(relative(project.dir, path).split(sep).join('/'));
  const watcher = chokidar.watch(project.dir, { ignored, ignoreInitial: true, followSymlinks: false });
  watcher.on('error', report).on('all', () => {
    clearTimeout(timer);
    timer = setTimeout(enqueue, QUIET_MS);
  });
  await new Promise<void>((resolve) => watcher.once('ready', resolve));
  enqueue();
  await running;
  return async () => {
    stopped = true;
    clearTimeout(timer);
    await Promise.all([watcher.close(), running]);
  };
}
