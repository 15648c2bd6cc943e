import { commitNamed } from '../../git/commits.js';
import { memoize } from '../../model/collections.js';
import { timeBefore } from '../../model/deferral.js';
import type { Feedback } from '../../model/entity.js';
import { repliesOf } from '../../model/feedback.js';
import { canonical } from '../../model/json.js';
import type { Kind } from '../../model/kinds.js';
import { invalid } from '../../model/values.js';
import type { FeedbackRow, View } from '../../store/cache/view.js';
import { History } from '../../store/versions/history.js';
import type { Project } from '../project/project.js';

const messagesOf = (item: Feedback) => [{ content: item.content, created_at: item.created_at }, ...repliesOf(item)];

/** Tells which feedback has something that a commit lacked, or that was said after a time. */
export function newsSince({ repo, now }: Project, since: string): (view: View) => (row: FeedbackRow) => boolean {
  const commit = repo && commitNamed(repo.root, since);
  if (commit)
    return (view) => {
      const paths = (kind: Kind) => view.list({ kind }).flatMap(({ path, id }) => (path ? [[path, id] as const] : []));
      const history = memoize((kind: Kind) => new History(repo, kind, new Map(paths(kind))));
      return ({ item, holder, kind }) => {
        const earlier = history(kind)
          .entityAt(commit, holder)
          ?.feedback.find(({ id }) => id === item.id);
        const known = new Set(earlier && messagesOf(earlier).map(canonical));
        return messagesOf(item).some((message) => !known.has(canonical(message)));
      };
    };
  const time = timeBefore(now(), since)?.getTime();
  if (time === undefined)
    throw invalid(since, 'a git revision or a date', 'Use one such as ORIG_HEAD, 2026-03-01 or 3d.');
  return () =>
    ({ item }) =>
      messagesOf(item).some(({ created_at }) => Date.parse(created_at ?? '') >= time);
}
