import { statusChanges } from '../../git/status-changes.js';
import { unlessRefused } from '../../model/errors.js';
import { invalid, readStatus, readTime } from '../../model/values.js';
import { DAY_MS, flowOf, inDays, mondayOf, shareOf, timeOf } from '../../planning/flow.js';
import { liveClaims } from '../../store/local/claims.js';
import { firstTriesSince } from '../../store/local/runs.js';
import { resolveId } from '../lookup/resolve-id.js';
import type { Project } from '../project/project.js';
import { workOf } from '../lookup/family.js';

const MOST_DAYS = 3660;

function startOf(typed: string, now: number): number {
  const [, count, unit] = /^(\d+) ?([dwmy])$/i.exec(typed) ?? [];
  const days = Number(count) * { d: 1, w: 7, m: 30, y: 365 }[(unit ?? 'd').toLowerCase() as 'd'];
  // Twelve weeks are this one and eleven before.
  const time = count ? now - (days - (/w/i.test(unit!) ? 7 : 0)) * DAY_MS : timeOf(readTime(typed));
  if (time <= now && now - time <= MOST_DAYS * DAY_MS) return mondayOf(time);
  throw invalid(typed, 'a time in the last ten years', 'Use a span such as 12w or 6m, or a date.');
}

/** How work has moved, for all issues or those of one spec. */
export async function flow(
  project: Project,
  { since = '12w', spec }: { since?: string | undefined; spec?: string | undefined },
) {
  const { repo, dir } = project;
  const now = project.now().getTime();
  const start = startOf(since, now);
  const from = new Date(start).toISOString();
  const { top, issues } = await project.store.read((view) => {
    const top = spec ? resolveId(view, spec, 'spec') : null;
    return { top, issues: top ? workOf(view, top.id) : view.list({ kind: 'issue' }) };
  });
  const inJsonl = Boolean(repo?.ignores('issues'));
  const ids = new Map(issues.map(({ id, path }) => [inJsonl ? id : path, id]));
  const is = (status: string, word: string | undefined) =>
    unlessRefused(() => readStatus('issue', word ?? '')) === status;
  const changes = (repo ? statusChanges(repo.root, repo.prefix, from, inJsonl) : []).filter(
    ({ key, from }) => from && ids.has(key),
  );
  const countOf = (some: typeof changes) => new Set(some.map(({ key }) => key)).size;
  const claims = liveClaims(repo);
  const tries = firstTriesSince(dir, from);
  const inProgress = issues
    .filter(
      ({ id, status, archived }) =>
        !archived &&
        status !== 'closed' &&
        (/^(in_progress|needs_review)$/.test(status!) || claims.get(id)?.here === false),
    )
    .map(({ id, title, created_at }) => ({
      id,
      title,
      age_days: Number.isNaN(timeOf(created_at)) ? null : inDays(now - timeOf(created_at)),
    }));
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
      countOf(changes.filter((each) => is('closed', each.from) && !is('closed', each.to))),
      countOf(changes.filter((each) => is('closed', each.from) || is('closed', each.to))),
    ),
    first_try: shareOf(tries.filter(Boolean).length, tries.length),
  };
}

export type Flow = Awaited<ReturnType<typeof flow>>;
