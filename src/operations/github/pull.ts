import { GitHub, type GitHubIssue } from '../../agents/gh.js';
import { Harvest } from '../../importers/harvest.js';
import { OUTCOME_KEY, readReason, WONT_DO } from '../../model/closing.js';
import { blankEntity, normalBody, type Entity } from '../../model/entity.js';
import { SudocodeError } from '../../model/errors.js';
import { derivedId, derivedUuid } from '../../model/ids.js';
import { readTime } from '../../model/values.js';
import type { View } from '../../store/cache/view.js';
import { writeOrPreview } from '../../store/policy.js';
import { save } from '../entities/save.js';
import type { Project } from '../project/project.js';
import { metBy } from '../requirements/met.js';
import {
  linked,
  markOf,
  numberOf,
  ours,
  taking,
  theirs,
  type Synced,
  type SyncOptions,
  type SyncResult,
} from './link.js';

type Comment = { id: number; body: string | null; user: { login: string } | null; created_at: string };

function twinsIn(view: View, github: GitHub): (issue: GitHubIssue) => Entity | undefined {
  const all = view.list({ kind: 'issue' }).map((each) => view.entity(each)!);
  const [byNumber, byUuid] = [
    new Map(all.map((each) => [numberOf(github, each), each])),
    new Map(all.map((each) => [each.uuid, each])),
  ];
  // Anyone can type a mark, so it never takes an issue that is linked already.
  return (issue) =>
    byNumber.get(issue.number) ?? [byUuid.get(markOf(issue) ?? '')].find((each) => each && !each.extra.github);
}

/** Keeps the user's own remark, unless the issue is open again. */
function reasonFor(state: string, { close_reason }: Entity): string | null {
  const parts = [state === 'not_planned' && WONT_DO, state !== 'open' && readReason(close_reason).rest];
  return parts.filter(Boolean).join(': ') || null;
}

function newIssue(view: View, github: GitHub, { number, assignee, created_at }: GitHubIssue): Entity {
  const [name, id] = [`${github.name}#${number}`, `GH-${number}`];
  const entity = blankEntity('issue', view.find(id) ? derivedId('issue', name) : id, derivedUuid(name));
  return { ...entity, assignee: assignee?.login ?? null, created_at: readTime(created_at) };
}

/** Brings in the named issues or, with none, the open ones and those linked already. All are written, or none. */
export async function pullIssues(
  project: Project,
  numbers: number[],
  { dryRun, force = false }: SyncOptions,
): Promise<SyncResult> {
  const github = await GitHub.open(project);
  let issues: GitHubIssue[] = [];
  for (const number of new Set(numbers)) issues.push(await github.send<GitHubIssue>('GET', `/issues/${number}`));
  const pull = issues.find((each) => each.pull_request);
  if (pull) throw new SudocodeError('wrong_kind', `#${pull.number} is a pull request.`, 'Give the numbers of issues.');
  const moved = issues.findIndex(({ repository_url }) => !repository_url.endsWith(`/repos/${github.name}`));
  if (moved >= 0)
    throw new SudocodeError(
      'not_found',
      `#${[...new Set(numbers)][moved]} was transferred to another repository.`,
      'Pull it there.',
    );
  if (!numbers.length) {
    const twinOf = await project.store.read((view) => twinsIn(view, github));
    issues = (await github.issues()).filter((each) => each.state === 'open' || twinOf(each));
  }
  const comments = new Map<number, Comment[]>();
  for (const { number } of issues.filter((each) => each.comments))
    comments.set(number, await github.all(`/issues/${number}/comments`));

  const synced = await project.store.session({ policy: writeOrPreview(dryRun) }, ({ transaction, view }) => {
    const twinOf = twinsIn(view, github);
    return issues.map((issue): Synced => {
      const twin = twinOf(issue);
      const entity = twin ?? newIssue(view, github, issue);
      const { result, changed, clashes, link } = taking(entity, ours(entity), theirs(issue, entity), force || !twin);
      const said = (comments.get(issue.number) ?? []).map(({ id, body, user, created_at }) =>
        new Harvest('github').comment(entity.id, String(id), normalBody(body ?? ''), user?.login, created_at),
      );
      const fresh = said.filter(({ id }) => !entity.feedback.some((item) => item.id === id));
      const edited = entity.feedback.map((item) => {
        const { content = item.content } = said.find(({ id }) => id === item.id) ?? {};
        return content === item.content ? item : { ...item, content, updated_at: transaction.now };
      });
      const hasNews = fresh.length > 0 || edited.some((item, i) => item !== entity.feedback[i]);
      const tied = linked(entity, github, issue.number, link);
      const { title } = save(transaction, {
        ...tied,
        title: result.title,
        tags: result.labels,
        feedback: [...edited, ...fresh],
        ...(changed.includes('body') && { content: result.body }),
        ...(changed.includes('state') && {
          status: result.state === 'open' ? 'open' : 'closed',
          close_reason: reasonFor(result.state, entity),
          extra: {
            ...tied.extra,
            met: result.state === 'completed' ? metBy(project, view, entity) : null,
            [OUTCOME_KEY]: result.state === 'not_planned' ? 'wont_do' : result.state === 'open' ? null : 'done',
          },
        }),
      });
      return {
        id: entity.id,
        number: issue.number,
        title,
        created: !twin,
        changed: twin ? [...changed, ...(hasNews ? ['comments'] : [])] : [],
        clashes,
      };
    });
  });
  return { repository: github.name, issues: synced };
}
