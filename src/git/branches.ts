import type { Repository } from '../store/repository.js';
import { asInput, git, gitIfAny, linesOfOutput, literal } from './run.js';

// Questions about many branches at once. Each takes one process, however many branches there are.

/** Commits, each with its parents. A commit comes before its parents. */
export type Parents = Map<string, string[]>;

export interface Described {
  /** When it was committed, and when it was first written, which a rebase keeps. */
  at: string;
  writtenAt: string;
  subject: string;
}

export const isoTime = (seconds: string) => new Date(Number(seconds) * 1000).toISOString();

export function describeCommits(root: string, commits: string[]): Map<string, Described> {
  const args = ['rev-list', '--ignore-missing', '--no-walk', '--format=%H %ct %at %s', '--stdin'];
  const output = commits.length ? git(root, args, { input: asInput(commits) }) : '';
  return new Map(
    [...output.matchAll(/^([0-9a-f]{40,}) (\d+) (\d+) (.*)$/gm)].map(([, commit, committed, written, subject]) => [
      commit!,
      { at: isoTime(committed!), writtenAt: isoTime(written!), subject: subject! },
    ]),
  );
}

const GRAPH = ['rev-list', '--ignore-missing', '--parents', '--topo-order'];

function parentsIn(output: string): Parents {
  const graph: Parents = new Map();
  for (const line of linesOfOutput(output)) {
    const [commit, ...parents] = line.split(' ');
    graph.set(commit!, parents);
  }
  return graph;
}

/** The commits that `tips` have and `without` lacks. */
export const graphOf = (root: string, tips: string[], without: string | null) =>
  parentsIn(git(root, [...GRAPH, '--stdin'], { input: asInput([...tips, ...(without ? [`^${without}`] : [])]) }));

/** The commits of HEAD that touched the workspace, each with the nearest such ancestors. */
export const graphOfWorkspace = ({ root, prefix }: Repository) =>
  parentsIn(git(root, [...GRAPH, '--full-history', 'HEAD', '--', literal(prefix)]));

/** A common ancestor of them all, and the best one for two. Git walks the history once for each. */
export const commonAncestor = (root: string, commits: string[]): string | null =>
  commits.length === 1 ? commits[0]! : gitIfAny(root, ['merge-base', '--octopus', ...commits]);
