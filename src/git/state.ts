import fs from 'node:fs';
import { join } from 'node:path';
import type { Side } from '../merge/markers.js';
import { unlessFailing } from '../model/errors.js';
import type { MergeCommits, Repository } from '../store/repository.js';
import { allMergeBases } from './commits.js';
import { asInput, git, gitIfAny } from './run.js';

// What git is in the middle of, from the traces that it leaves in a checkout's git folder.

type Place = Pick<Repository, 'root' | 'gitDir' | 'commonDir'>;

/** Under reftable these are refs, and not files. */
const PSEUDO_REFS = ['AUTO_MERGE', 'REBASE_HEAD', 'CHERRY_PICK_HEAD', 'REVERT_HEAD'];

const answer = ({ root }: Place, ...args: string[]) => gitIfAny(root, args) || null;

const commitOf = (place: Place, name: string) => answer(place, 'rev-parse', '-q', '--verify', `${name}^{commit}`);
const textOf = ({ gitDir }: Place, name: string) =>
  unlessFailing(() => fs.readFileSync(join(gitDir, name), 'utf8').trim());

/** Those of `names` that git has left. It starts a process only under reftable. */
export function tracesAmong(place: Place, names: string[]): string[] {
  const refs = fs.existsSync(join(place.commonDir, 'reftable'))
    ? names.filter((name) => PSEUDO_REFS.includes(name))
    : [];
  const answers = refs.length ? git(place.root, ['cat-file', '--batch-check'], { input: asInput(refs) }) : '';
  const isRef = (name: string) => answers !== '' && refs.includes(name) && !answers.includes(`${name} missing`);
  return names.filter((name) => isRef(name) || fs.existsSync(join(place.gitDir, name)));
}

/** A stash that is being popped leaves no trace. The latest is the one if it holds what git calls theirs. */
function poppedStash(place: Place): string | null {
  const stash = commitOf(place, 'refs/stash');
  const unmerged = stash && answer(place, 'ls-files', '--unmerged');
  if (!unmerged) return null;
  const blobs = answer(place, 'ls-tree', '-r', stash) ?? '';
  const theirs = [...unmerged.matchAll(/^\d+ (\w+) 3\t/gm)];
  return theirs.length && theirs.every(([, blob]) => blobs.includes(blob!)) ? stash : null;
}

/** The commits that the unfinished merge, pick, revert, rebase or stash pop combines. Null when git does not say. */
export function mergeCommits(place: Place): MergeCommits | null {
  const [trace] = tracesAmong(place, [
    'MERGE_HEAD',
    'CHERRY_PICK_HEAD',
    'REVERT_HEAD',
    'SQUASH_MSG',
    'rebase-merge',
    'rebase-apply',
  ]);
  if (trace === 'MERGE_HEAD' || trace === 'SQUASH_MSG') {
    const theirs = /^(?:commit )?([0-9a-f]{40,})/m.exec(textOf(place, trace) ?? '')?.[1] ?? null;
    return theirs ? { bases: allMergeBases(place.root, 'HEAD', theirs), ours: 'HEAD', theirs } : null;
  }
  const picked = trace ? commitOf(place, trace.endsWith('_HEAD') ? trace : 'REBASE_HEAD') : poppedStash(place);
  const parent = picked && commitOf(place, `${picked}^`);
  if (!picked || !parent) return null;
  return trace === 'REVERT_HEAD'
    ? { bases: [picked], ours: 'HEAD', theirs: parent }
    : { bases: [parent], ours: 'HEAD', theirs: picked };
}

function nameOf(place: Place, commit: string): string {
  const refs = ['for-each-ref', '--count=1', '--format=%(refname:short)', `--points-at=${commit}`];
  return answer(place, ...refs, 'refs/heads', 'refs/remotes/*/[!H]*', 'refs/stash') ?? commit.slice(0, 7);
}

/** What a person would call the two sides. `env` is a merge driver's, since git writes MERGE_HEAD only afterwards. */
export function sideNames(place: Place, env: NodeJS.ProcessEnv = {}): Partial<Record<Side, string>> {
  const [rebase] = tracesAmong(place, ['rebase-merge', 'rebase-apply']);
  const onto = rebase && textOf(place, `${rebase}/onto`);
  const ours = onto ? nameOf(place, onto) : answer(place, 'symbolic-ref', '-q', '--short', 'HEAD');
  const rebased = rebase && textOf(place, `${rebase}/head-name`)?.replace('refs/heads/', '');
  const merged = Object.keys(env)
    .find((name) => name.startsWith('GITHEAD_'))
    ?.slice('GITHEAD_'.length);
  const commit = rebased ? null : (merged ?? mergeCommits(place)?.theirs);
  const theirs = commit ? nameOf(place, commit) : rebased;
  return { ...(ours && { ours }), ...(theirs && { theirs }) };
}

/** The checkout that made a worktree for an issue, if `root` is one. */
export const homeOfWorktree = (root: string) => /^(.*)[\\/]\.sudocode[\\/]worktrees[\\/][^\\/]+$/.exec(root)?.[1];

export const isForOneIssue = (place: Place) =>
  homeOfWorktree(place.root) !== undefined || Boolean(textOf(place, 'HEAD')?.startsWith('ref: refs/heads/sudocode/'));
