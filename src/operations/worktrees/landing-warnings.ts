import { stashesOn } from '../../git/commits.js';
import { unpushedSubmodules } from '../../git/submodules.js';
import { unlessRefused } from '../../model/errors.js';
import { keepsClaim, startOf, takenWords } from '../../model/standing.js';
import { plural, someOf } from '../../model/wording.js';
import { shownIn } from '../../store/local/attempts.js';
import { ClaimsRemote } from '../claims/shared-claims.js';
import { readEverywhere } from '../flight/in-flight.js';
import type { Project } from '../project/project.js';
import { rewordedUnder, rewordedWarning } from '../requirements/reworded.js';
import { questionsOf } from '../threads/list-feedback.js';
import { newsIn } from './news.js';
import { folderOf, issueIn, type Worktree } from './worktrees.js';

/** What has been said or changed, committed or not, that an issue's work would land without. Ask before it lands. */
export async function landingWarnings(project: Project, worktree: Worktree): Promise<string[]> {
  // Only a warning depends on it, so the remote may be out of reach.
  await unlessRefused(() => ClaimsRemote.of(project))
    ?.fetch()
    .catch(() => {});
  const { id } = worktree;
  const dir = folderOf(project, worktree);
  const own = issueIn(project, worktree)?.entity;
  const unpushed = unpushedSubmodules(worktree.path);
  const stashes = worktree.branch ? stashesOn(worktree.path, worktree.branch) : [];
  return readEverywhere(project, (view) => {
    const issue = view.find(id, 'issue');
    if (!issue) return [];
    const standing = view.standingOf(issue);
    const isTakenOver =
      own &&
      standing.since !== null &&
      keepsClaim(standing.place?.status ?? issue.status) &&
      standing.since > (startOf(own) ?? standing.since);
    const questions = questionsOf(view, id).length;
    const news = shownIn(dir) && newsIn(project, view, issue, dir);
    const unseen = news ? [...news.answers, ...news.remarks].filter((item) => !('review' in item)).length : 0;
    return [
      isTakenOver && `${id} was taken over: it is ${takenWords(standing, project.root, project.now())}.`,
      issue.status === 'blocked' && `${id} is marked blocked here.`,
      questions > 0 &&
        `${id} has ${plural(questions, 'unanswered question')}: \`sudocode feedback list --issue ${id}\`.`,
      unseen > 0 &&
        `The agent of ${id} has not seen ${plural(unseen, 'remark or answer', 'remarks or answers')}: \`sudocode context ${id}\`.`,
      news?.isIssueEdited && `${id} has been edited since its agent saw it.`,
      ...rewordedUnder(view, issue).map((each) => rewordedWarning(id, each)),
      stashes.length > 0 &&
        `The work on ${id} left ${someOf(stashes)} behind, which is not part of it: \`git stash list\`.`,
      ...unpushed.map(
        (path) =>
          `The submodule in ${path} has commits or stashes that no remote has. The worktree is kept until you push or drop them.`,
      ),
    ].filter((warning) => typeof warning === 'string');
  });
}
