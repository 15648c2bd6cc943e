import { ignoresJsonl, ignoresMarkdown } from './files/scaffold.js';
import type { Repository } from './repository.js';

// A read still answers when git is missing or fails, from this checkout's files alone.

/** The repository with no history to show. Only a session that keeps nothing may use it. */
export function withoutHistory(repo: Repository, dir: string): Repository {
  const none = () => [];
  return {
    ...repo,
    mayBeMerging: () => false,
    isMidOperation: () => false,
    mergeCommits: () => null,
    mergeBases: none,
    sideNames: () => ({}),
    unmerged: () => new Map(),
    resolvedByHand: () => new Map(),
    ignores: (path) => (path.endsWith('.jsonl') ? ignoresJsonl(dir) : ignoresMarkdown(dir)),
    uncommitted: (paths) => new Set(paths),
    indexed: () => false,
    read: (_, paths) => paths.map(() => null),
    changedSince: none,
    commits: none,
    lastCommits: () => new Map(),
    commitsOfLine: none,
    recentEdits: none,
    removedFiles: () => null,
    hasLine: () => false,
    sparseFiles: none,
    forkPoint: () => null,
  };
}
