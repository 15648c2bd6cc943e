import { groupBy } from '../../model/collections.js';
import { SOMEDAY } from '../../model/deferral.js';
import { hasTag } from '../../model/entity.js';
import { SudocodeError } from '../../model/errors.js';
import { compareText } from '../../model/json.js';
import { someOf } from '../../model/wording.js';
import { deferralWords, type Readiness } from '../../planning/readiness.js';
import { searchTerms } from '../../planning/search-terms.js';
import { checklistsOf, hasDigests } from '../../store/cache/digests.js';
import { idsWithText } from '../../store/cache/find-text.js';
import type { Summary, View } from '../../store/cache/view.js';
import { takenError } from '../claims/taken.js';
import { close, update } from '../entities/update.js';
import { readWithFlight } from '../flight/in-flight.js';
import { byUrgency, scopesIn } from '../lookup/family.js';
import { readinessIn, readyIn } from '../lookup/readiness.js';
import { brief } from '../lookup/records.js';
import { resolveId } from '../lookup/resolve-id.js';
import type { Project } from '../project/project.js';
import { outcomeOf } from './outcome.js';

/** The last is shown only while something is deferred. */
export const COLUMNS = ['ready', 'blocked', 'in_progress', 'needs_review', 'done', 'deferred'] as const;
export type Column = (typeof COLUMNS)[number];

interface BoardFilter {
  q?: string | undefined;
  tag?: string | undefined;
  assignee?: string | undefined;
  type?: string | undefined;
  spec?: string | undefined;
  /** For each column. */
  limit: number;
}

function columnOf(state: string | null, { waits, deferral }: ReturnType<Readiness['obstaclesOf']>): Column {
  if (state !== 'open') return state === 'closed' ? 'done' : (state as Column);
  return deferral ? 'deferred' : waits.length ? 'blocked' : 'ready';
}

/** Answers what an issue's card says: its column, who has it, and what it waits for. */
export function cardStateIn(project: Project, view: View, readiness: Readiness) {
  return (issue: Summary) => {
    const { state, holder, place, attempt } = view.standingOf(issue);
    const obstacles = readiness.obstaclesOf(issue.id);
    const { waits, deferral, openChildren } = obstacles;
    return {
      column: columnOf(state, obstacles),
      assignee: holder ?? issue.assignee,
      elsewhere: place !== null,
      in_flight: place,
      run: attempt && outcomeOf(project, issue.id, attempt).state,
      /** How its last attempt ended. */
      ended: attempt?.ended ?? null,
      blockers: waits.map(({ blocker }) => blocker),
      through: waits.find((wait) => wait.through)?.through ?? null,
      deferral: deferral && deferralWords(deferral),
      open_children: openChildren.length,
    };
  };
}

function matching(view: View, query: string): (issue: Summary) => boolean {
  const terms = searchTerms(query);
  if (!terms.length) return () => true;
  const ids = idsWithText(view, terms);
  return ({ id, tags }) =>
    ids.has(id) ||
    terms.every((term) => hasTag(tags, term.replace(/^#/, ''))) ||
    id.toLowerCase().includes(query.trim().toLowerCase());
}

function boardIn(project: Project, view: View, { q = '', tag, assignee, type, spec, limit }: BoardFilter) {
  const readiness = readinessIn(view, project);
  const [standing, checklists] = [cardStateIn(project, view, readiness), checklistsOf(view, 'issue')];
  const all = view.list({ kind: 'issue', archived: false }).map((issue) => ({ ...issue, standing: standing(issue) }));
  const inSpec = spec ? new Set(scopesIn(view)(resolveId(view, spec).id).map(({ id }) => id)) : null;
  const shown = all
    .filter(matching(view, q))
    .filter((issue) => (!tag || hasTag(issue.tags, tag)) && (!assignee || issue.standing.assignee === assignee))
    .filter((issue) => (!type || issue.type === type) && (!inSpec || inSpec.has(issue.id)));
  const places = new Map(
    readyIn(view, readiness, { kind: 'issue' }).map((item, index) => [item.id, { ...item, index }]),
  );
  const orders: Partial<Record<Column, typeof byUrgency>> = {
    ready: (a, b) => places.get(a.id)!.index - places.get(b.id)!.index,
    done: (a, b) => compareText(b.closed_at ?? '', a.closed_at ?? '') || byUrgency(a, b),
  };
  const byColumn = groupBy(shown, ({ standing }) => standing.column);
  const distinct = (values: (string | null)[]) => [...new Set(values.flatMap((value) => value ?? []))].sort();
  return {
    total: all.length,
    columns: COLUMNS.filter((name) => name !== 'deferred' || byColumn.has(name)).map((name) => {
      const issues = (byColumn.get(name) ?? []).sort(orders[name] ?? byUrgency);
      const cards = issues.slice(0, limit).map(({ id, title, priority, type, tags, closed_as, standing }) => ({
        ...standing,
        ...{ id, title, priority, type, tags, closed_as },
        open_questions: places.get(id)?.open_questions ?? [],
        missing_blockers: places.get(id)?.missing_blockers ?? [],
        blockers: view.findAll(standing.blockers).map(brief),
        checklist: checklists.get(id) ?? null,
      }));
      return { name, total: issues.length, cards };
    }),
    choices: {
      tag: distinct(all.flatMap(({ tags }) => tags)),
      assignee: distinct(all.map((issue) => issue.standing.assignee)),
      type: distinct(all.map((issue) => issue.type)),
      spec: view.list({ kind: 'spec', archived: false }).sort(byUrgency).map(brief),
    },
  };
}

export type Board = ReturnType<typeof boardIn>;

export const board = (project: Project, filter: BoardFilter): Promise<Board> =>
  readWithFlight(project, (view) => boardIn(project, view, filter), hasDigests('issue'));

/** Sets the status that puts an issue in a column, or says why it would not stay there. */
export async function move(project: Project, typed: string, column: Column) {
  const { id, isWaiting } = await readWithFlight(project, (view) => {
    const issue = resolveId(view, typed, 'issue');
    const { id } = issue;
    const standing = view.standingOf(issue);
    if (standing.place)
      throw takenError(
        project,
        id,
        standing,
        `It moves when that work is merged, or after \`sudocode release ${id}\`.`,
      );
    const { waits, deferral } = readinessIn(view, project).obstaclesOf(id);
    if (column === 'ready' && deferral?.through)
      throw new SudocodeError(
        'not_ready',
        `${id} cannot be ready: it is ${deferralWords(deferral)}.`,
        'Move that one.',
      );
    const blockers = view.findAll(waits.map(({ blocker }) => blocker));
    if (column !== 'ready' || !blockers.length) return { id, isWaiting: blockers.length > 0 };
    const names = someOf(
      blockers.map((blocker) => `${blocker.id} "${blocker.title}"`),
      3,
    );
    throw new SudocodeError(
      'not_ready',
      `${id} cannot be ready: it waits for ${names}.`,
      'Finish that first, or remove the link.',
    );
  });
  if (column === 'done') return (await close(project, [id], 'issue'))[0]!;
  // What waits is in Blocked already, and leaves it by itself. The status `blocked` would keep it there.
  const status = column === 'ready' || column === 'deferred' || (column === 'blocked' && isWaiting) ? 'open' : column;
  return update(project, id, 'issue', { status, deferUntil: column === 'deferred' ? SOMEDAY : null });
}
