import fs from 'node:fs';
import { join } from 'node:path';
import { once } from '../model/collections.js';
import { readObjects } from './objects.js';
import { asInput, fields, git, gitIfAny, linesOfOutput, literal, runGitAsync } from './run.js';
import { filesOutsideCone } from './sparse.js';

const GREP_SECONDS = 120;

/** The output of `git grep -n -z`. */
const matchesIn = (output: string) =>
  [...output.matchAll(/([^\0]+)\0(\d+)\0(.*?)\n/gs)].map(([, path, line, text]) => ({
    path: path!,
    line: Number(line),
    text: text!,
  }));

/** Searches the files in a folder. Git knows what is ignored, follows no link, and works outside a repository too. */
export function fileSearch(cwd: string, except: string[], signal?: AbortSignal) {
  const search = (flags: string[], pattern: string, path: string, answers = [1]) => {
    const paths = [path, ...except.map((each) => `:(exclude)${each}`)];
    const args = ['grep', '-I', ...flags, '-e', pattern, '--', ...paths];
    return runGitAsync(cwd, args, { answers, signal, seconds: GREP_SECONDS });
  };
  // A git that was built without Perl's expressions has the extended ones.
  const dialect = once(async () =>
    (await search(['--no-index', '-qP'], 'x', '.sudocode/none', [1, 128])).status === 128 ? '-E' : '-P',
  );

  async function onDisk(scope: string, pattern: string, path: string): Promise<string[] | null> {
    // Git exits with 128 for a path outside the folder.
    if ((await search(['--no-index', '-q', scope], '', path, [1, 128])).status !== 0) return null;
    return linesOfOutput(String((await search(['--no-index', '-n', scope, await dialect()], pattern, path)).stdout));
  }

  const absent = once(
    () => new Set(filesOutsideCone(cwd).flatMap(({ path }) => (fs.existsSync(join(cwd, path)) ? [] : path))),
  );
  /** These are part of the code that a pass vouches for, so they are searched in the index. */
  async function outsideCone(pattern: string, path: string): Promise<string[] | null> {
    if (!absent().size) return null;
    const flags = ['--cached', '-z', '--no-full-name'];
    const withText = fields((await search([...flags, '-l'], '', path, [1, 128])).stdout);
    if (!withText.some((file) => absent().has(file))) return null;
    return matchesIn(String((await search([...flags, '-n', await dialect()], pattern, path)).stdout))
      .filter((match) => absent().has(match.path))
      .map((match) => `${match.path}:${match.line}:${match.text}`);
  }

  /** The matching lines under a path. Null if it has no text to search. */
  return async (pattern: string, path: string): Promise<string[] | null> => {
    const found = [await onDisk('--exclude-standard', pattern, path), await outsideCone(pattern, path)];
    // Ignored files count only when the path names nothing else, as dist/ does.
    return found.some(Boolean) ? found.flatMap((lines) => lines ?? []) : onDisk('--no-exclude-standard', pattern, path);
  };
}

/** The files of a checkout that hold a text and that a commit lacks, as paths from the top. */
export function newFilesWith(cwd: string, commit: string, text: string): string[] {
  const args = [
    'grep',
    '-I',
    '-F',
    '-l',
    '-z',
    '--untracked',
    '--no-recurse-submodules',
    '--full-name',
    '-e',
    text,
    '--',
    ':/',
  ];
  const found = fields(git(cwd, args, { answers: [1] }));
  const old = readObjects(
    cwd,
    found.map((path) => `${commit}:${path}`),
  );
  return found.filter((_, i) => !old[i]);
}

/** The lines of tracked files that match any of some extended expressions, in any case. Paths are relative to `cwd`. */
export function linesMatching(
  cwd: string,
  patterns: string[],
  paths: string[],
): { path: string; line: number; text: string }[] {
  const args = ['grep', '-I', '-i', '-E', '-n', '-z', '--no-full-name', '-f', '-', '--', ...paths];
  const output = patterns.length
    ? git(cwd, args, { input: asInput(patterns), answers: [1], seconds: GREP_SECONDS })
    : '';
  return matchesIn(output);
}

/** Those of the commits in which one of the files has the text. */
export function commitsWithText(cwd: string, commits: string[], paths: string[], text: string): Set<string> {
  const args = ['grep', '-lzF', '--text', '--no-textconv', '-e', text, ...commits, '--', ...paths.map(literal)];
  return new Set(commits.length ? fields(gitIfAny(cwd, args) ?? '').map((name) => name.split(':')[0]!) : []);
}
