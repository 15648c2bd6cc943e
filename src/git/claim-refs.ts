import { uniqueName } from '../formats/file-names.js';
import { unlessFailing } from '../model/errors.js';
import { sha1 } from '../model/ids.js';
import { isObject, type Json } from '../model/json.js';
import type { Repository } from '../store/repository.js';
import { describeCommits } from './branches.js';
import { CLAIM_REFS, readRefs } from './refs.js';
import { git, gitSetting, tryGit } from './run.js';

// A shared claim is a ref on the remote. Its commit has no files, and its subject says who took the issue, and where.

export interface SharedClaim {
  id: string;
  agent: string | null;
  /** The machine. */
  where: string;
  at: string;
  /** This clone made it. */
  isOurs: boolean;
  commit: string;
}

const refOf = (id: string) => `${CLAIM_REFS}/${uniqueName(id)}`;
const hostname = () => process.getBuiltinModule('node:os').hostname();
const cloneName = ({ commonDir }: Repository) => sha1(`${hostname()} ${commonDir}`).slice(0, 12);

/** The claims among these refs, which are this clone's copies as of its last `claim` or `release`. */
export function sharedClaims(repo: Repository, tips: Map<string, string>): SharedClaim[] {
  const refs = [...tips].filter(([ref]) => ref.startsWith(`${CLAIM_REFS}/`));
  const commits = describeCommits(
    repo.root,
    refs.map(([, commit]) => commit),
  );
  return refs.map(([ref, commit]) => {
    const { at = '', subject = '' } = commits.get(commit) ?? {};
    const said = unlessFailing(() => JSON.parse(subject) as Json);
    const text = (key: string) => (isObject(said) && typeof said[key] === 'string' ? said[key] : null);
    const id = text('id') && refOf(text('id')!) === ref ? text('id')! : ref.slice(CLAIM_REFS.length + 1);
    return {
      id,
      agent: text('agent'),
      where: text('where') ?? 'another machine',
      at,
      isOurs: text('clone') === cloneName(repo),
      commit,
    };
  });
}

export const remotesOf = ({ root }: Repository) => git(root, ['remote']).split('\n').filter(Boolean);

/** The remote's claims as they are now. It throws when the remote is out of reach. */
export function fetchClaims(repo: Repository, remote: string): SharedClaim[] {
  const only = [
    '--prune',
    '--no-tags',
    '--no-prune-tags',
    '--no-write-fetch-head',
    '--no-recurse-submodules',
    '--refmap=',
  ];
  git(repo.root, ['fetch', '-q', ...only, '--', remote, `+${CLAIM_REFS}/*:${CLAIM_REFS}/*`]);
  return sharedClaims(repo, readRefs(repo).tips);
}

/** Sets the ref there and here, provided that it is still at `expected`. '' is no ref. The server decides that atomically. */
function moveRef({ root }: Repository, remote: string, id: string, expected: string, commit: string): void {
  const ref = refOf(id);
  const only = [
    '--no-verify',
    '--no-signed',
    '--no-follow-tags',
    '--recurse-submodules=no',
    `--force-with-lease=${ref}:${expected}`,
  ];
  git(root, ['push', '-q', ...only, '--', remote, `${commit}:${ref}`]);
  tryGit(root, commit ? ['update-ref', ref, commit] : ['update-ref', '-d', ref]);
}

/** Returns the claim's commit. It throws when someone else was first, unless that is the claim to be `replaced`. */
export function pushClaim(repo: Repository, remote: string, id: string, agent: string, replaced = ''): string {
  // An agent's name does not say whom to ask about its claim.
  const owner = gitSetting(repo.root, 'user.name');
  const where = owner && owner !== agent ? `${owner}'s ${hostname()}` : hostname();
  const subject = JSON.stringify({ id, agent, where, clone: cloneName(repo) });
  const tree = git(repo.root, ['mktree'], '').trim();
  const commit = git(repo.root, ['commit-tree', '--no-gpg-sign', tree], subject).trim();
  moveRef(repo, remote, id, replaced, commit);
  return commit;
}

export const deleteClaim = (repo: Repository, remote: string, { id, commit }: Pick<SharedClaim, 'id' | 'commit'>) =>
  moveRef(repo, remote, id, commit, '');
