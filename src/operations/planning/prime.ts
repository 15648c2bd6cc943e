import { clip, oneLine } from '../../model/wording.js';
import { liveClaims } from '../../store/local/claims.js';
import { feedbackIn } from '../feedback/list-feedback.js';
import { compareText } from '../../model/json.js';
import { threadOf } from '../feedback/records.js';
import type { Project } from '../project.js';
import { readinessIn, readyIn } from './ready.js';
import { statusIn } from './status.js';

const SHOWN = 8;
const firstOf = <T>(items: T[]) => ({ total: items.length, items: items.slice(0, SHOWN) });

/** A briefing that stays short however large the workspace is. */
export function prime(project: Project) {
  return project.store.read((view) => {
    const status = statusIn(project, view);
    const here = new Set(status.in_progress.map(({ id }) => id));
    const elsewhere = status.claims
      .filter(({ id }) => !here.has(id))
      .map(({ id, title, agent }) => ({ id, title, status: 'in_progress', assignee: agent }));
    const ready = readyIn(view, readinessIn(view, project.now()), liveClaims(project.repo), { kind: 'issue' });
    const requests = feedbackIn(view, { type: 'request', unanswered: true });
    const unfinished = new Set(view.unfinished().map(({ id }) => id));
    const answers = feedbackIn(view, { status: 'all' }, ({ item }) =>
      item.from ? unfinished.has(item.from) : !item.dismissed,
    )
      .filter((item) => item.answered && threadOf(item).length)
      .map((item) => ({ item, last: threadOf(item).at(-1)! }))
      .sort((a, b) =>
        compareText(b.last.created_at ?? b.item.updated_at ?? '', a.last.created_at ?? a.item.updated_at ?? ''),
      );
    const { cycles, unresolved, out_of_step, unreadable } = status;
    return {
      in_progress: firstOf([...status.in_progress, ...elsewhere]),
      ready: firstOf(ready.map(({ id, title, priority, unblocks }) => ({ id, title, priority, unblocks }))),
      blocked: status.issues.blocked,
      requests: firstOf(
        requests.map(({ id, to_id, content }) => ({ id, to_id, content: clip(oneLine(content), 160) })),
      ),
      answers: firstOf(
        answers.map(({ item: { id, to_id, from_id, content }, last }) => ({
          id,
          to_id,
          from_id,
          content: clip(oneLine(content), 80),
          answer: clip(oneLine(last.content), 160),
        })),
      ),
      problems: { cycles, unresolved, out_of_step, unreadable, stale_anchors: status.feedback.stale },
    };
  });
}
