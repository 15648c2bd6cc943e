import { branchOf } from '../../git/commits.js';
import { clip } from '../../model/wording.js';
import { inFlight } from '../flight/in-flight.js';
import { brief } from '../lookup/records.js';
import { resolveId } from '../lookup/resolve-id.js';
import type { Project } from '../project/project.js';
import { configuredNames } from '../runs/configured-agents.js';
import { outcomeOf } from '../runs/outcome.js';
import { whyWaiting, workToRun } from '../runs/plan-run.js';
import { questionsOf } from '../threads/list-feedback.js';
import { describeWorktree, findWorktree, flightForStarting, patchOf, type Worktree } from '../worktrees/worktrees.js';

const MOST_DIFF_CHARS = 300_000;

/** The patch as a whole, and by file, so that one large file hides no other. */
function changesOf(project: Project, worktree: Worktree) {
  const patch = patchOf(project, worktree);
  const cut = (text: string) =>
    clip(text, MOST_DIFF_CHARS, `\n[Cut. \`sudocode worktree diff ${worktree.id}\` has it all.]`);
  const changes = patch
    .split(/^diff --git /m)
    .slice(1)
    .map((text) => {
      const lines = text.trimEnd().split('\n');
      const start = lines.findIndex((line) => line.startsWith('@@'));
      const count = (sign: string) => (start < 0 ? 0 : lines.slice(start).filter((line) => line[0] === sign).length);
      return {
        path: lines[0]!.replace(/^.* "?b\//, '').replace(/"$/, ''),
        added: count('+'),
        removed: count('-'),
        patch: cut(lines.slice(Math.max(1, start)).join('\n')),
      };
    });
  return { diff: cut(patch), changes };
}

/** What a person needs to start an agent on an issue, or to review what it did. */
export async function workState(project: Project, typed: string) {
  const [flight, forStarting] = [await inFlight(project), await flightForStarting(project)];
  const { id, ...found } = await project.store.read((stored) => {
    const view = stored.seeing(forStarting);
    const { id } = resolveId(view, typed, 'issue');
    const { scope, startable } = workToRun(project, view, id);
    const why = whyWaiting(project, view);
    return {
      id,
      questions: questionsOf(stored.seeing(flight), id),
      /** What a dispatch would work on: the issue, or its children. */
      scope: scope.map((issue) => ({
        ...brief(issue),
        outcome: outcomeOf(project, issue.id, issue.elsewhere?.[0]?.status ?? issue.status)?.state ?? null,
        waiting: startable.some((each) => each.id === issue.id) ? null : why(issue),
      })),
    };
  });
  const worktree = findWorktree(project, id);
  const described = worktree && (await describeWorktree(project, worktree));
  return {
    id,
    ...found,
    agents: configuredNames(project, 'agents'),
    /** The branch that a merge would land on. */
    target: project.repo && branchOf(project.root),
    outcome: described ? outcomeOf(project, id, described.status) : null,
    worktree: described && { ...described, ...changesOf(project, worktree) },
  };
}
