import { git, gitFailure, gitIfAny, linesOfOutput, runGit } from './run.js';

/** One of git's settings, or '' where it is not set. */
export const gitSetting = (cwd: string, key: string) => gitIfAny(cwd, ['config', key]) ?? '';

/** The remotes that have a setting, such as `url`. */
export function remotesWith(cwd: string, key: string): string[] {
  const lines = linesOfOutput(gitIfAny(cwd, ['config', '--get-regexp', String.raw`^remote\..*\.${key}$`]) ?? '');
  return [...new Set(lines.flatMap((line) => /^remote\.(.*?)\.[\w-]+ /.exec(line)?.[1] ?? []))];
}

export const urlOfRemote = (cwd: string, name: string, use: 'fetch' | 'push') =>
  git(cwd, ['remote', 'get-url', ...(use === 'push' ? ['--push'] : []), '--', name]).trim();

/** The remote that the branch follows, or else `origin`, or else the only one. */
export function followedRemote(cwd: string, ref: string | null): string | null {
  const remotes = remotesWith(cwd, 'url');
  if (remotes.length < 2) return remotes[0] ?? null;
  const followed = ref && gitSetting(cwd, `branch.${ref.replace('refs/heads/', '')}.remote`);
  return [followed, 'origin'].find((name) => name && remotes.includes(name)) ?? null;
}

/** Where a folder is, as git sees it. */
export function placeInGit(cwd: string): 'checkout' | 'git folder' | 'outside' {
  const args = ['rev-parse', '--is-inside-git-dir'];
  const { status, stdout, stderr } = runGit(cwd, args, { answers: [128] });
  if (status === 0) return stdout.toString().trim() === 'true' ? 'git folder' : 'checkout';
  if (stderr.includes('not a git repository')) return 'outside';
  throw gitFailure(args, stderr.trim());
}
