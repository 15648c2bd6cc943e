import fs from 'node:fs';
import { join } from 'node:path';
import { inBatches } from '../model/collections.js';
import { messageOf, SudocodeError } from '../model/errors.js';
import { jsonlPath, KINDS } from '../model/kinds.js';
import type { Repository } from '../store/repository.js';
import { unmergedFiles } from './commits.js';
import { fields, git, gitAsync, literal } from './run.js';
import { tracesAmong } from './state.js';

const CHUNK = 100;

/** Stages workspace files as they are now, whether changed, new or gone. Ignored files stay out. Returns what it staged. */
export async function stage(repo: Repository, paths: string[]): Promise<string[]> {
  const whole = (path: string) => `${repo.prefix}/${path}`;
  try {
    const listing = ['ls-files', '-z', '--cached', '--others', '--exclude-standard', '--', literal(repo.prefix)];
    const visible = new Set(fields(await gitAsync(repo.root, listing)));
    const staged = paths.filter((path) => visible.has(whole(path)));
    for (const batch of inBatches(staged, CHUNK))
      await gitAsync(repo.root, ['update-index', '--add', '--remove', '--', ...batch.map(whole)]);
    return staged;
  } catch (error) {
    throw new SudocodeError(
      'git',
      `The files are resolved, but git could not stage them: ${messageOf(error).trim()}`,
      'Run the command again.',
    );
  }
}

/** Takes the JSONL files out of the index, and leaves them on disk. */
export const untrackJsonl = ({ root, prefix }: Repository) =>
  git(root, ['update-index', '--force-remove', '--', ...KINDS.map((kind) => `${prefix}/${jsonlPath(kind)}`)]);

const ENDINGS: Record<string, string> = {
  'rebase-merge': 'git rebase --continue',
  'rebase-apply': 'git rebase --continue',
  CHERRY_PICK_HEAD: 'git cherry-pick --continue',
  REVERT_HEAD: 'git revert --continue',
  MERGE_HEAD: 'git commit',
};

/** The command that finishes the rebase, pick or merge that git is in the middle of. */
export function pendingCommand(repo: Repository): string | null {
  const [trace] = tracesAmong(repo, Object.keys(ENDINGS));
  return trace ? ENDINGS[trace]! : null;
}

/** The command that finishes whatever git is in the middle of, and the files anywhere that still stand in its way. */
export function whatIsLeft(repo: Repository): { next: string | null; unmerged: string[] } {
  const isSquash = fs.existsSync(join(repo.gitDir, 'SQUASH_MSG'));
  return { next: pendingCommand(repo) ?? (isSquash ? 'git commit' : null), unmerged: unmergedFiles(repo.root) };
}
