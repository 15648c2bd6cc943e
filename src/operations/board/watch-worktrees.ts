import { basename, join, relative, sep } from 'node:path';
import chokidar from 'chokidar';
import { explain } from '../../model/errors.js';
import { claimsFile } from '../../store/local/claims.js';
import type { Project } from '../project.js';

export type Topic = 'change' | 'commit' | 'log';

/** Watches what lies outside the workspace's own files: claims, commits, run logs, and the issues of its worktrees. */
export async function watchWork(project: Project, onChange: (topic: Topic) => void): Promise<() => Promise<void>> {
  const { dir, repo } = project;
  if (!repo) return () => Promise.resolve();
  const files = [claimsFile(repo), join(repo.gitDir, 'HEAD'), join(repo.gitDir, 'logs', 'HEAD')];
  const leadsTo = (file: string, path: string) => (file + sep).startsWith(path + sep);
  const isWatched = (path: string) => {
    const [top, name, ...rest] = relative(dir, path).split(sep);
    if (top === 'local') return !name || (name === 'runs' && (!rest[0] || rest[0].endsWith('.log')));
    if (top === 'worktrees') return !name || leadsTo(join(dir, top, name, repo.prefix, 'issues.jsonl'), path);
    return path === dir || files.some((file) => leadsTo(file, path));
  };
  const watcher = chokidar.watch([...new Set([dir, repo.commonDir])], {
    ignored: (path) => !isWatched(join(path)),
    ignoreInitial: true,
    followSymlinks: false,
  });
  watcher.on('error', (error) => project.warn(explain(error)));
  watcher.on('all', (_, path) =>
    onChange(path.endsWith('.log') ? 'log' : basename(path) === 'HEAD' ? 'commit' : 'change'),
  );
  await new Promise<void>((resolve) => watcher.once('ready', resolve));
  return () => watcher.close();
}
