import { commitNamed, headOf } from '../../git/commits.js';
import { git } from '../../git/run.js';
import { closedAs } from '../../model/closing.js';
import { groupBy, memoize } from '../../model/collections.js';
import { timeBefore } from '../../model/deferral.js';
import type { Entity } from '../../model/entity.js';
import { SudocodeError } from '../../model/errors.js';
import type { Kind } from '../../model/kinds.js';
import { invalid } from '../../model/values.js';
import { oneLine } from '../../model/wording.js';
import type { EntityChange } from '../../planning/flight.js';
import { rewordedBetween } from '../../planning/requirements.js';
import { History } from '../../store/versions/history.js';
import { readWithFlight } from '../flight/in-flight.js';
import { readWorktree } from '../flight/read-sources.js';
import { byAge, specsImplementedBy } from '../lookup/family.js';
import { brief } from '../lookup/records.js';
import { repoOf, type Project } from '../project/project.js';
import { feedbackIn } from '../threads/list-feedback.js';

// What has happened since a commit or a time. It compares two states, and does not walk the log.

/** The commit that a revision, a date or a span names. For a time before the first commit, the empty tree. */
export function stateAt(project: Project, since: string): string {
  const repo = repoOf(project);
  const time = timeBefore(project.now(), since);
  // `2w` and `1d` could be the start of a commit's name, and are not meant so.
  const named = time && since.length < 7 ? null : commitNamed(repo.root, since);
  if (named) return named;
  if (!time) throw invalid(since, 'a git revision, a date or a span', 'Use one such as v1.0, 2026-03-01 or 2w.');
  const before =
    headOf(repo.root) &&
    git(repo.root, ['rev-list', '-1', '--first-parent', `--before=${time.toISOString()}`, 'HEAD']).trim();
  if (!before && repo.shallowEnds().length)
    throw new SudocodeError(
      'shallow',
      `This clone is shallow, and does not reach back to ${since}.`,
      'Run `git fetch --unshallow`.',
    );
  return before || git(repo.root, ['mktree'], '').trim();
}

export function digest(project: Project, since: string) {
  const base = stateAt(project, since);
  const history = memoize((kind: Kind) => new History(project.repo!, kind, new Map()));
  return readWithFlight(project, (view) => {
    const changes = readWorktree(project.dir, base).changes.flatMap(({ before, after: { kind, id } }) => {
      const after = view.entity({ kind, id });
      // Before a change of layout, only the JSONL had it.
      return after ? { before: before ?? history(kind).lineAt(base, id)?.entity ?? null, after } : [];
    });
    const issues = changes.filter(({ after }) => after.kind === 'issue');
    const outcome = (issue: Entity | null) => (issue?.status === 'closed' ? (closedAs(issue) ?? 'done') : null);
    const listed = (some: EntityChange[]) =>
      view
        .findAll(some.map(({ after }) => after.id))
        .sort(byAge)
        .map((issue) => ({
          ...brief(issue),
          type: issue.type,
          reason: view.entity(issue)!.close_reason,
          specs: specsImplementedBy(view, issue).map(({ id, title }) => ({ id, title })),
        }));
    const ended = issues.filter(({ before, after }) => outcome(after) && outcome(before) !== outcome(after));
    return {
      since: base,
      done: listed(ended.filter(({ after }) => outcome(after) === 'done')),
      dropped: listed(ended.filter(({ after }) => outcome(after) !== 'done')),
      opened: listed(issues.filter(({ before, after }) => !before && !outcome(after))),
      requirements: changes
        .filter(({ after }) => after.kind === 'spec')
        .flatMap(({ before, after }) =>
          before ? rewordedBetween(before.content, after.content).map((each) => ({ spec: after.id, ...each })) : [],
        ),
      waiting: feedbackIn(view, { type: 'request', unanswered: true }).map(({ id, to_id, content, where }) => ({
        id,
        to_id,
        content,
        where,
      })),
    };
  });
}

export type Digest = Awaited<ReturnType<typeof digest>>;

const asMarkdownText = (text: string) => oneLine(text).replace(/[\\*_[\]<>#|~&]/g, '\\$&');

/** The finished work as markdown, by spec. */
export function releaseNotes({ done }: Digest): string {
  const groups = [...groupBy(done, ({ specs }) => specs[0]?.id).values()];
  groups.sort(([a], [b]) => Number(!a!.specs.length) - Number(!b!.specs.length));
  const section = (issues: Digest['done']) => [
    `## ${asMarkdownText(issues[0]!.specs[0]?.title ?? 'Other changes')}`,
    '',
    ...issues.map(({ id, title }) => `- ${asMarkdownText(title)} (${asMarkdownText(id)})`),
  ];
  return groups.map((issues) => section(issues).join('\n')).join('\n\n');
}
