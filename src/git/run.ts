import { SudocodeError } from '../model/errors.js';

/** Inside a hook, these would point git at the wrong checkout or index. */
const LOCATING = /^GIT_(DIR|WORK_TREE|INDEX_FILE|PREFIX|COMMON_DIR|(LITERAL|GLOB|NOGLOB|ICASE)_PATHSPECS)$/;

export const gitEnvironment = (env: NodeJS.ProcessEnv): NodeJS.ProcessEnv =>
  Object.fromEntries(Object.entries(env).filter(([name]) => !LOCATING.test(name)));

/** Every call of ours runs with these settings, whatever the user's are. */
export const SETTINGS = ['core.fsmonitor=false', 'core.quotePath=false', 'i18n.logOutputEncoding=UTF-8'];

export const environmentOfCalls = (): NodeJS.ProcessEnv => ({
  ...gitEnvironment(process.env),
  GIT_OPTIONAL_LOCKS: '0',
  GIT_TERMINAL_PROMPT: '0',
  LANGUAGE: 'en',
});

export interface GitResult {
  /** Null when git is not installed. */
  status: number | null;
  stdout: Buffer;
  stderr: string;
}

/** Runs git and waits. Reconcile holds a lock and a transaction while it asks, so it cannot use simple-git's promises. */
export function tryGit(cwd: string, args: string[], input?: string | Buffer, env?: NodeJS.ProcessEnv): GitResult {
  // Loaded on demand: a command on an unchanged workspace starts no process.
  const { spawnSync } = process.getBuiltinModule('node:child_process');
  const result = spawnSync('git', [...SETTINGS.flatMap((setting) => ['-c', setting]), ...args], {
    cwd,
    env: { ...environmentOfCalls(), ...env },
    maxBuffer: 2 ** 31,
    ...(input !== undefined && { input }),
  });
  return {
    status: result.status,
    stdout: result.stdout ?? Buffer.alloc(0),
    stderr: String(result.stderr ?? result.error?.message),
  };
}

export function git(cwd: string, args: string[], input?: string | Buffer, env?: NodeJS.ProcessEnv): string {
  const { status, stdout, stderr } = tryGit(cwd, args, input, env);
  if (status === 0) return stdout.toString();
  throw gitFailure(args, stderr.trim() || stdout.toString().trim(), status !== null);
}

export function gitFailure(args: string[], said: string, isInstalled = true): SudocodeError {
  const command = args.find((arg) => /^[a-z][a-z-]+$/.test(arg));
  const hint = isInstalled
    ? 'Fix what git reports, then run the command again.'
    : 'Install git, and put it on the PATH.';
  return new SudocodeError('git', `git ${command} failed: ${said}`, hint);
}

/** One of git's settings, or '' where it is not set. */
export const gitSetting = (cwd: string, key: string) => tryGit(cwd, ['config', key]).stdout.toString().trim();

/** The fields of `-z` output. */
export const fields = (output: Buffer | string) => output.toString().split('\0').filter(Boolean);

/** A path that git takes as typed, whatever characters it has. */
export const literal = (path: string) => `:(literal)${path}`;

/** The contents of many objects in one process; null for each that does not exist. */
export function readObjects(cwd: string, names: string[], env?: NodeJS.ProcessEnv): (Buffer | null)[] {
  if (!names.length) return [];
  const { stdout } = tryGit(
    cwd,
    ['cat-file', '--batch'],
    names.map((name) => `${name.replaceAll('\n', '?')}\n`).join(''),
    env,
  );
  let at = 0;
  return names.map(() => {
    const end = stdout.indexOf(10, at);
    const [, type, size] = /^[0-9a-f]+ (\w+) (\d+)$/.exec(stdout.toString('utf8', at, Math.max(at, end))) ?? [];
    at = end < 0 ? stdout.length : end + 1;
    if (!size) return null;
    const bytes = stdout.subarray(at, at + Number(size));
    at += bytes.length + 1;
    return type === 'blob' ? bytes : null;
  });
}
