import { commitsNamed, commitsOfPath } from '../../git/lineage.js';
import { keepsClaim } from '../../model/standing.js';
import { invalid, readTime } from '../../model/values.js';
import { DAY_MS, flowOf, inDays, mondayOf, shareOf, timeOf } from '../../planning/flow.js';
import { firstTriesSince } from '../../store/local/runs.js';
import { readWithFlight } from '../flight/in-flight.js';
import { workOf } from '../lookup/family.js';
import { resolveId } from '../lookup/resolve-id.js';
import { activeIn, type UnderWay } from '../lookup/under-way.js';
import { orWithoutGit, type Project } from '../project/project.js';
import { Past, type Move } from '../requirements/past.js';

const MOST_DAYS = 3660;

function firstMonday(typed: string, now: number): number {
  const [, count, unit] = /^(\d+) ?([dwmy])$/i.exec(typed) ?? [];
  const days = Number(count) * { d: 1, w: 7, m: 30, y: 365 }[(unit ?? 'd').toLowerCase() as 'd'];
  // Twelve weeks are this one and eleven before.
  const time = count ? now - (days - (/w/i.test(unit!) ? 7 : 0)) * DAY_MS : timeOf(readTime(typed));
  if (time <= now && now - time <= MOST_DAYS * DAY_MS) return mondayOf(time);
  throw invalid(typed, 'a time in the last ten years', 'Use a span such as 12w or 6m, or a date.');
}

/** A status that was typed by hand began with its commit or, until it has one, with the file's last change. */
function workStart({ id, standing, updated_at, created_at }: UnderWay, past: Past): number {
  if (standing.since) return timeOf(standing.since);
  const move = past.movesOfIssue(id).find(({ from, status }) => status === 'closed' || !keepsClaim(from));
  const [commit] = move && move.status !== 'closed' ? commitsNamed(past.repo!.root, [move.commit]) : [];
  return timeOf(commit?.time ?? updated_at ?? created_at);
}

type FlowOptions = { since?: string | undefined; spec?: string | undefined };

/** How work has moved, for all issues or those of one spec. */
export const flow = (project: Project, options: FlowOptions) =>
  orWithoutGit(project, (known) => flowIn(project, new Past(known), options));

async function flowIn(project: Project, past: Past, { since = '12w', spec }: FlowOptions) {
  const { repo } = past;
  const now = project.now().getTime();
  const start = firstMonday(since, now);
  const from = new Date(start).toISOString();
  const { top, issues, active } = await readWithFlight(project, (view) => {
    const top = spec ? resolveId(view, spec, 'spec') : null;
    return { top, issues: top ? workOf(view, top.id) : view.list({ kind: 'issue' }), active: activeIn(view) };
  });
  const ids = new Set(issues.map(({ id }) => id));
  const changes = (repo ? past.allMovesOf(commitsOfPath(repo, '', from)) : []).filter(
    (move) => move.from && ids.has(move.id),
  );
  const countOf = (some: Move[]) => new Set(some.map(({ id }) => id)).size;

  const tries = firstTriesSince(project.dir, from);
  const inProgress = active
    .filter(({ id }) => ids.has(id))
    .map((issue) => {
      const age = now - workStart(issue, past);
      return { id: issue.id, title: issue.title, age_days: Number.isNaN(age) ? null : inDays(Math.max(0, age)) };
    });
  return {
    since: from,
    spec: top && { id: top.id, title: top.title },
    ...flowOf(
      issues.filter(({ archived, status }) => !archived || status === 'closed'),
      start,
      now,
    ),
    in_progress: inProgress.sort((a, b) => (b.age_days ?? 0) - (a.age_days ?? 0)),
    reopened: shareOf(
      countOf(changes.filter((each) => each.from === 'closed')),
      countOf(changes.filter((each) => each.from === 'closed' || each.status === 'closed')),
    ),
    first_try: shareOf(tries.filter(Boolean).length, tries.length),
  };
}

export type Flow = Awaited<ReturnType<typeof flow>>;
