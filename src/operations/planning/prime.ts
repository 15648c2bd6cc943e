import type { LastAttempt } from '../../model/attempt.js';
import { openQuestion } from '../../model/feedback.js';
import { ofType } from '../../model/flight.js';
import { compareText } from '../../model/json.js';
import { isUnfinished } from '../../model/kinds.js';
import { clip, oneLine } from '../../model/wording.js';
import type { Summary } from '../../store/cache/rows.js';
import { readWithFlight } from '../flight/in-flight.js';
import { issuesInFlight } from '../lookup/elsewhere.js';
import { notesInFlight } from '../lookup/notes-in-flight.js';
import { readinessIn, readyIn } from '../lookup/readiness.js';
import { underWayIn } from '../lookup/under-way.js';
import { issueOfRun } from '../project/issue-of-run.js';
import type { Project } from '../project/project.js';
import { feedbackIn } from '../threads/list-feedback.js';
import { threadOf } from '../threads/records.js';
import { statusIn } from './status.js';

const SHOWN = 8;
const firstOf = <T>(items: T[]) => ({ total: items.length, items: items.slice(0, SHOWN) });

type Taken = Pick<Summary, 'id' | 'title' | 'status' | 'assignee'> & {
  where?: string;
  at?: string;
  pushed?: string;
  attempt?: Pick<LastAttempt, 'agent' | 'ended' | 'cause'>;
};

/** A briefing that stays short however large the workspace is. */
export function prime(project: Project) {
  return readWithFlight(project, (view) => {
    const status = statusIn(project, view);
    const underWay = underWayIn(view)
      .filter(({ id }) => !status.copies.includes(id))
      .map(({ id, title, standing: { state, holder, place, attempt } }): Taken => ({
        id,
        title,
        ...(place ?? { status: state, assignee: holder }),
        ...(attempt && { attempt: { agent: attempt.agent, ended: attempt.ended, cause: attempt.cause ?? null } }),
      }));
    const copies = new Set(status.copies);
    const ready = readyIn(view, readinessIn(view, project), { kind: 'issue' }).filter(({ id }) => !copies.has(id));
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
    const { cycles, unresolved, out_of_step, unreadable, reworded, reworded_under_way } = status;
    const own = issueOfRun(project, view);
    return {
      /** For an agent that a run has started. */
      ...(own && { own_issue: { id: own.id, title: own.title } }),
      in_progress: firstOf(underWay),
      filed_elsewhere: firstOf(
        issuesInFlight(view).map(({ id, issue, where }) => ({ id, title: clip(issue.title, 100), where })),
      ),
      notes: firstOf(
        view
          .findAll(ofType(view.flight, 'note').map(({ id }) => id))
          .filter(isUnfinished)
          .flatMap((issue) =>
            notesInFlight(view, view.entity(issue)!)
              .slice(-1)
              .map(({ text, where }) => ({ id: issue.id, where, text: clip(oneLine(text), 160) })),
          ),
      ),
      ready: firstOf(
        ready.map(({ id, title, priority, unblocks, open_questions }) => ({
          id,
          title,
          priority,
          unblocks,
          ...(open_questions.length > 0 && { open_questions }),
        })),
      ),
      blocked: status.issues.blocked,
      requests: firstOf(
        requests.map((item) => ({
          id: item.id,
          to_id: item.to_id,
          content: clip(oneLine(openQuestion(item, item.replies)), 160),
          where: item.where,
        })),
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
      problems: {
        cycles,
        unresolved,
        out_of_step,
        unreadable,
        reworded,
        reworded_under_way,
        stale_anchors: status.feedback.stale,
      },
    };
  });
}

export type Briefing = Awaited<ReturnType<typeof prime>>;
