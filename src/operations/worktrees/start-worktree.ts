import { join, relative } from 'node:path';
import { uniqueName } from '../../formats/file-names.js';
import { branchOf, commitNamed, headOf } from '../../git/commits.js';
import { addWorktree, dropWorktree, lockOf } from '../../git/worktrees.js';
import { memoize, once } from '../../model/collections.js';
import { SudocodeError } from '../../model/errors.js';
import { sameJson } from '../../model/json.js';
import { isUnfinished, jsonlPath, RULES, type Kind } from '../../model/kinds.js';
import { shellWord, someOf } from '../../model/wording.js';
import type { Summary, View } from '../../store/cache/view.js';
import { hiddenFolder, lstat } from '../../store/files/disk.js';
import { liveClaims } from '../../store/local/claims.js';
import { addNotes, notesOf, type WorktreeNotes } from '../../store/local/worktree-notes.js';
import { takeLock } from '../../store/local/write-lock.js';
import { History } from '../../store/versions/history.js';
import { ClaimsRemote } from '../claims/shared-claims.js';
import { update } from '../entities/update.js';
import { readWithFlight } from '../flight/in-flight.js';
import { ancestorsOf, specsOf } from '../lookup/family.js';
import { resolveId } from '../lookup/resolve-id.js';
import { claim, refuseUnlessReady } from '../planning/claim.js';
import { authorOf } from '../project/author.js';
import { repoOf, siblingProject, type Project } from '../project/project.js';
import {
  branchFor,
  dropWithItsBranch,
  findWorktree,
  flightForStarting,
  issueIn,
  refuseFromInside,
  worktreeOf,
  worktreesIn,
  type Worktree,
} from './worktrees.js';

/** A worktree starts from HEAD, so that is where the issues, their specs and the closing of their blockers must be. */
export function refuseUncommitted(project: Project, view: View, issues: Summary[]): void {
  const repo = repoOf(project);
  const finished = (issue: Summary) =>
    view
      .findAll([issue, ...ancestorsOf(view, issue)].flatMap(({ id }) => view.blockersOf(id)))
      .filter((each) => !isUnfinished(each));
  const needed = view.findAll(
    issues.flatMap((each) => [each, ...specsOf(view, each), ...finished(each)]).map(({ id }) => id),
  );
  const history = memoize((kind: Kind) => {
    const own = needed.filter((each) => each.kind === kind && each.path);
    return new History(repo, kind, new Map(own.map(({ path, id }) => [path!, id])));
  });
  // Feedback that a review has just added is no reason to wait.
  const said = (entity: object | null) => ({ ...entity, feedback: null });
  const behind = needed.filter(
    (each) => !sameJson(said(history(each.kind).entityAt('HEAD', each.id)), said(view.entity(each))),
  );
  if (!behind.length) return;

  const ignored = memoize((path: string) => repo.ignores(path));
  const paths = [
    ...behind.flatMap(({ kind, path }) => (path && !ignored(RULES[kind].folder) ? path : [])),
    ...new Set(behind.map(({ kind }) => jsonlPath(kind)).filter((path) => !ignored(path))),
  ];
  const isNew = ![jsonlPath('issue'), 'config.json'].some((name) => repo.indexed(name));
  const words = (isNew ? [''] : paths).map((path) => shellWord(relative(project.root, join(project.dir, path))));
  const ids = someOf(behind.map(({ id }) => id));
  throw new SudocodeError(
    'uncommitted',
    `A worktree starts from the last commit, which lacks ${ids} as ${behind.length > 1 ? 'they are' : 'it is'} now.`,
    `In ${project.root}, run: git add ${words.join(' ')} && git commit -m "Plan the work"`,
  );
}

interface Start {
  agent: string;
  notes: WorktreeNotes;
  remote: () => ClaimsRemote | null;
}

/** Notes where a worktree began, and claims its issue there. A second call does what a killed one left undone. */
async function moveIn(project: Project, { id, path, head }: Worktree, { agent, notes, remote }: Start) {
  const there = siblingProject(project, path);
  const { root } = project.repo!;
  const isAtStart = !notesOf(there.dir).commit && head === headOf(root);
  addNotes(there.dir, { ...notes, ...(isAtStart && { commit: head, branch: branchOf(root) }) });
  await claim(there, id, agent, { flight: [], remote: remote() });
}

async function create(project: Project, id: string, start: Start): Promise<void> {
  const repo = project.repo!;
  // Asked first, so that a claim which has been released since does not stand in the way.
  start.remote();
  const flight = await flightForStarting(project);
  await project.store.read((view) => {
    const issue = resolveId(view.seeing(flight), id, 'issue');
    refuseUnlessReady(project, view, issue, liveClaims(repo));
    refuseUncommitted(project, view, [issue]);
  });
  for (const other of worktreesIn(repo, []).values()) refuseFromInside(project, other);
  const path = join(hiddenFolder(project.dir, 'worktrees'), uniqueName(id));
  if (lstat(path))
    throw new SudocodeError(
      'path',
      `${path} exists, and git does not know it.`,
      `If the project was moved, run \`git worktree repair ${shellWord(path)}\`.`,
    );
  const isOldBranch = commitNamed(repo.root, `refs/heads/${branchFor(id)}`) !== null;
  try {
    // When a post-checkout hook fails, git reports a failure and leaves the worktree made.
    addWorktree(repo.root, path, branchFor(id));
    // A branch that is left from before may have the issue under way.
    if (isOldBranch) await update(siblingProject(project, path), id, 'issue', { status: 'open' });
    await moveIn(project, findWorktree(project, id)!, start);
  } catch (error) {
    const made = findWorktree(project, id);
    if (made && isOldBranch) dropWorktree(repo.root, path);
    else if (made) dropWithItsBranch(repo.root, made);
    throw error;
  }
}

/** Makes a branch and a worktree for an issue, and claims it there. One that is under way is returned as it is. */
export async function startWorktree(
  project: Project,
  typed: string,
  agentName?: string,
  notes: WorktreeNotes = {},
): Promise<Worktree & { created: boolean }> {
  const { root } = repoOf(project);
  const { id } = await readWithFlight(project, (view) => resolveId(view, typed, 'issue'));
  const start = { agent: agentName ?? authorOf(project), notes, remote: once(() => ClaimsRemote.of(project)) };
  const lock = takeLock(project.dir, `local/start-${uniqueName(id)}.lock`);
  try {
    const found = findWorktree(project, id);
    // With our lock free, a worktree that git is still making is one whose maker was killed.
    const isHalfMade = found && lockOf(root, found.path) === 'initializing';
    if (isHalfMade) dropWorktree(root, found.path);
    const existing = isHalfMade ? undefined : found;
    if (!existing) await create(project, id, start);
    else if ((await issueIn(project, existing))?.status === 'open') await moveIn(project, existing, start);
    return { ...(await worktreeOf(project, id)), created: !existing };
  } finally {
    lock.close();
  }
}
