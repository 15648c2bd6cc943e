import { uniqueName } from '../formats/file-names.js';
import { unlessFailing, unlessRefused } from '../model/errors.js';
import { isObject, type Json } from '../model/json.js';
import { certainTime } from '../model/standing.js';
import type { Repository } from '../store/repository.js';
import { describeCommits } from './branches.js';
import { CLAIM_REFS, DEFAULT_REFS, readRefs } from './refs.js';
import { asInput, git, gitAsync } from './run.js';
import { gitSetting, urlOfRemote } from './settings.js';

// A shared claim is a ref on the remote. Its commit has no files, and its subject says who took the issue, and where.

export interface SharedClaim {
  id: string;
  agent: string | null;
  /** The machine, for people, and the id of the clone. */
  where: string;
  clone: string | null;
  /** When it began. Release 1.2 did not say, so its claims are not dated, and have the time of their commit. */
  since: string;
  isDated: boolean;
  /** The default branch as its maker saw it. Only what came later can end the claim. */
  base: string | null;
  commit: string;
}

const ASK_SECONDS = 30;
const FETCH_CLAIMS_SECONDS = 120;

const refOf = (id: string) => `${CLAIM_REFS}/${uniqueName(id)}`;

/** The claims among these refs, which are this clone's copies as of when it last asked the remote. */
export function sharedClaims(repo: Repository, tips: Map<string, string>): SharedClaim[] {
  const refs = [...tips].filter(([ref]) => ref.startsWith(`${CLAIM_REFS}/`));
  const commits = describeCommits(
    repo.root,
    refs.map(([, commit]) => commit),
  );
  return refs.map(([ref, commit]) => {
    const { at = new Date(0).toISOString(), subject = '' } = commits.get(commit) ?? {};
    const said = unlessFailing(() => JSON.parse(subject) as Json);
    const text = (key: string) => (isObject(said) && typeof said[key] === 'string' ? said[key] : null);
    const id = text('id') && refOf(text('id')!) === ref ? text('id')! : ref.slice(CLAIM_REFS.length + 1);
    const started = certainTime(text('started_at'));
    return {
      id,
      agent: text('agent'),
      where: text('where') ?? 'another machine',
      clone: text('clone'),
      since: started ?? at,
      isDated: started !== null,
      base: /^[0-9a-f]{40,64}$/.exec(text('base') ?? '')?.[0] ?? null,
      commit,
    };
  });
}

/** Makes the commit of a claim. */
export function claimCommit(
  { root }: Repository,
  claim: Pick<SharedClaim, 'id' | 'agent' | 'clone' | 'since' | 'base'>,
): string {
  const { id, agent, clone, since, base } = claim;
  // An agent's name does not say whom to ask about its claim.
  const owner = gitSetting(root, 'user.name');
  const hostname = process.getBuiltinModule('node:os').hostname();
  const where = owner && owner !== agent ? `${owner}'s ${hostname}` : hostname;
  const tree = git(root, ['mktree'], { input: '' }).trim();
  const input = JSON.stringify({ id, agent, where, clone, started_at: since, base });
  return git(root, ['commit-tree', '--no-gpg-sign', tree], { input }).trim();
}

/** The remote's claims, and its default branch, each under the name that it has here. */
async function listRemote({ root }: Repository, remote: string) {
  const patterns = ['HEAD', 'refs/heads/main', 'refs/heads/master', `${CLAIM_REFS}/*`];
  const output = await gitAsync(root, ['ls-remote', '--symref', '--', remote, ...patterns], { seconds: ASK_SECONDS });
  const tips = new Map([...output.matchAll(/^([0-9a-f]{40,})\t(.*)$/gm)].map(([, commit, ref]) => [ref!, commit!]));
  const head = /^ref: (refs\/heads\/.*)\tHEAD$/m.exec(output)?.[1];
  if (head && tips.has('HEAD')) tips.set(head, tips.get('HEAD')!);
  // A new remote's HEAD may name a branch that nobody has pushed.
  const branch = [head ?? '', 'refs/heads/main', 'refs/heads/master'].find((ref) => tips.has(ref));
  const copy = branch?.replace('refs/heads', () => `${DEFAULT_REFS}/${remote}`);
  const wanted = new Map([...tips].filter(([ref]) => ref.startsWith(`${CLAIM_REFS}/`)));
  if (copy) wanted.set(copy, tips.get(branch!)!);
  return { wanted, refspecs: [`+${CLAIM_REFS}/*:${CLAIM_REFS}/*`, ...(copy ? [`+${branch}:${copy}`] : [])] };
}

/** Brings this clone's copies of the claims, and of the default branch, up to date. No branch of the user's moves. */
export async function fetchClaims(repo: Repository, remote: string): Promise<void> {
  const { wanted, refspecs } = await listRemote(repo, remote);
  const have = new Map([...readRefs(repo).tips].filter(([ref]) => ref.startsWith('refs/sudocode/')));
  for (const ref of have.keys())
    if (ref.startsWith(DEFAULT_REFS) && !wanted.has(ref)) git(repo.root, ['update-ref', '-d', ref]);
  if (have.size === wanted.size && [...wanted].every(([ref, commit]) => have.get(ref) === commit)) return;
  const only = [
    '--prune',
    '--no-tags',
    '--no-prune-tags',
    '--no-write-fetch-head',
    '--no-recurse-submodules',
    '--no-auto-gc',
    '--refmap=',
  ];
  // A partial clone would leave out the files that show what is finished.
  await gitAsync(repo.root, ['fetch', '-q', ...only, '--no-filter', '--', remote, ...refspecs], {
    seconds: FETCH_CLAIMS_SECONDS,
  });
}

/** A URL without what differs between two ways to one repository: the protocol, the user, the port and `.git`. */
const repositoryIn = (url: string) =>
  url
    .replace(/^(\w+:\/\/)?([^@/]+@)?/, '')
    .replace(/^([^/:]+):(\d+\/|\/?)/, '$1/')
    .replace(/(\.git)?\/*$/, '')
    .toLowerCase();

/** Claims are written where they are read. A remote may push to someone's fork, where nobody else would see them. */
function urlForClaims(root: string, remote: string): string {
  const fetchUrl = urlOfRemote(root, remote, 'fetch');
  const pushUrl = urlOfRemote(root, remote, 'push');
  return repositoryIn(pushUrl) === repositoryIn(fetchUrl) ? pushUrl : fetchUrl;
}

/** A claim's ref goes from one commit to another. Null is no ref. */
export interface RefMove {
  id: string;
  from: string | null;
  to: string | null;
}

/** Moves each ref there and here, provided that it is still where it was. The server decides that atomically. */
export async function moveClaimRefs({ root }: Repository, remote: string, moves: RefMove[]): Promise<void> {
  // A remote of our own, since git would rewrite a plain URL by `pushInsteadOf`.
  const url = urlForClaims(root, remote);
  const target = ['url', 'pushurl'].flatMap((key) => ['-c', `remote.sudocode-claims.${key}=${url}`]);
  const only = ['--no-verify', '--no-signed', '--no-follow-tags', '--recurse-submodules=no'];
  const leases = moves.map(({ id, from }) => `--force-with-lease=${refOf(id)}:${from ?? ''}`);
  const refspecs = moves.map(({ id, to }) => `${to ?? ''}:${refOf(id)}`);
  await gitAsync(root, [...target, 'push', '-q', ...only, ...leases, '--', 'sudocode-claims', ...refspecs], {
    seconds: ASK_SECONDS,
  });
  const updates = moves.map(({ id, to }) => (to ? `update ${refOf(id)} ${to}` : `delete ${refOf(id)}`));
  // Another worktree's fetch may hold these refs, and then brings them itself.
  unlessRefused(() => git(root, ['update-ref', '--stdin'], { input: asInput(updates) }));
}
