import { clip, oneLine } from '../../model/wording.js';
import { liveClaims } from '../../store/local/claims.js';
import { feedbackIn } from '../feedback/list-feedback.js';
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
    const requests = feedbackIn(view, { type: 'request' });
    const { cycles, unresolved, out_of_step, unreadable } = status;
    return {
      in_progress: firstOf([...status.in_progress, ...elsewhere]),
      ready: firstOf(ready.map(({ id, title, priority, unblocks }) => ({ id, title, priority, unblocks }))),
      blocked: status.issues.blocked,
      requests: firstOf(
        requests.map(({ id, to_id, content }) => ({ id, to_id, content: clip(oneLine(content), 160) })),
      ),
      problems: { cycles, unresolved, out_of_step, unreadable, stale_anchors: status.feedback.stale },
    };
  });
}
