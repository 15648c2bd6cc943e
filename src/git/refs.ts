import fs from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { unlessFailing } from '../model/errors.js';
import type { Repository } from '../store/repository.js';
import { gitFoldersOf } from './git-folders.js';
import { git, gitIfAny } from './run.js';

// Refs and worktrees, read from git's files: `ready` should start no process while nothing has moved.

export interface OtherWorktree {
  root: string;
  /** The full name of its branch, if it is on one. */
  ref: string | null;
  head: string;
  /** It is the checkout that the others were added to. */
  isMain: boolean;
}

export interface Refs {
  /** Null before the first commit. */
  head: string | null;
  ref: string | null;
  /** The commits of branches and shared claims, by full name. */
  tips: Map<string, string>;
  worktrees: OtherWorktree[];
}

export const CLAIM_REFS = 'refs/sudocode/claims';
/** Under this, as `<remote>/<branch>`, is the default branch as it was when the claims were fetched. */
export const DEFAULT_REFS = 'refs/sudocode/default';
const FOLDERS = ['refs/heads', 'refs/remotes', 'refs/sudocode'];
const TIP = /^([0-9a-f]{40,}) (refs\/.*)$/gm;

const textOf = (...path: string[]) => unlessFailing(() => fs.readFileSync(join(...path), 'utf8').trim()) ?? '';
const entriesOf = (folder: string) => unlessFailing(() => fs.readdirSync(folder, { withFileTypes: true })) ?? [];
const usesReftable = ({ commonDir }: Repository) => fs.existsSync(join(commonDir, 'reftable'));

function looseRefs(commonDir: string, folder: string): string[] {
  return entriesOf(join(commonDir, folder)).flatMap((entry) => {
    const name = `${folder}/${entry.name}`;
    if (entry.isDirectory()) return looseRefs(commonDir, name);
    return name.endsWith('.lock') ? [] : `${textOf(commonDir, name)} ${name}`;
  });
}

/** What the text of HEAD or of a branch names: a branch or a commit. */
const targetOf = (text: string) => ({
  ref: /refs\/heads\/.*/.exec(text)?.[0] ?? null,
  commit: /^[0-9a-f]{40,}/.exec(text)?.[0] ?? null,
});

const BRANCH = /^refs\/heads(\/\w[\w-]*)+$/;

/**
 * HEAD or a branch, where its own file plainly names a commit. That saves starting git, which is slow on some systems.
 * Null where git has to be asked, as for a packed ref, a branch with no commit, or under reftable.
 */
export function looseRef(cwd: string, name: string): { ref: string | null; commit: string } | null {
  if (name !== 'HEAD' && !BRANCH.test(name)) return null;
  return unlessFailing(() => {
    const { gitDir, commonDir } = gitFoldersOf(cwd);
    const head = name === 'HEAD' ? targetOf(textOf(gitDir, 'HEAD')) : { ref: name, commit: null };
    const { ref } = head;
    const commit = ref && BRANCH.test(ref) ? targetOf(textOf(commonDir, ref)).commit : head.commit;
    return commit ? { ref, commit } : null;
  });
}

function tipsOf(repo: Repository): Map<string, string> {
  const { root, commonDir } = repo;
  // A loose ref comes later, and so outranks its packed copy.
  const lines = usesReftable(repo)
    ? [git(root, ['for-each-ref', '--format=%(objectname) %(refname)', ...FOLDERS])]
    : [textOf(commonDir, 'packed-refs'), ...FOLDERS.flatMap((folder) => looseRefs(commonDir, folder))];
  const tips = [...lines.join('\n').matchAll(TIP)].map(([, commit, name]) => [name!, commit!] as const);
  return new Map(tips.filter(([name]) => FOLDERS.some((folder) => name.startsWith(`${folder}/`))));
}

/** The top folder and the git folder of every checkout of this clone but the one that asks. */
export function otherCheckouts({ commonDir, gitDir }: Repository): { root: string; gitDir: string }[] {
  const main = basename(commonDir) === '.git' ? [{ root: dirname(commonDir), gitDir: commonDir }] : [];
  const linked = entriesOf(join(commonDir, 'worktrees')).flatMap(({ name }) => {
    const folder = join(commonDir, 'worktrees', name);
    const marker = textOf(folder, 'gitdir');
    return marker && fs.existsSync(resolve(folder, marker))
      ? { root: dirname(resolve(folder, marker)), gitDir: folder }
      : [];
  });
  return [...main, ...linked].filter((checkout) => checkout.gitDir !== gitDir);
}

export function readRefs(repo: Repository): Refs {
  const tips = tipsOf(repo);
  const headOfCheckout = ({ root, gitDir }: { root: string; gitDir: string }) => {
    const asked = () => gitIfAny(root, ['symbolic-ref', '-q', 'HEAD']) ?? git(root, ['rev-parse', 'HEAD']);
    const { ref, commit } = targetOf(usesReftable(repo) ? asked() : textOf(gitDir, 'HEAD'));
    return { ref, head: ref ? (tips.get(ref) ?? null) : commit };
  };
  const worktrees = otherCheckouts(repo).flatMap((checkout) => {
    const { ref, head } = headOfCheckout(checkout);
    return head ? { root: checkout.root, ref, head, isMain: checkout.gitDir === repo.commonDir } : [];
  });
  return { ...headOfCheckout(repo), tips, worktrees };
}

/** A ref as a person would name it, such as `origin/main`. */
export const shortRef = (ref: string) => ref.replace(/^refs\/(heads|remotes|sudocode\/default)\//, '');
