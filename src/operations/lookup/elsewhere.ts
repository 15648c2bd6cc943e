import { closedAs } from '../../model/closing.js';
import type { Entity } from '../../model/entity.js';
import { explain, type SudocodeError } from '../../model/errors.js';
import { ofType, type InFlight } from '../../model/flight.js';
import type { Kind } from '../../model/kinds.js';
import { startOf } from '../../model/standing.js';
import type { Summary, View } from '../../store/cache/view.js';
import { readWithFlight } from '../flight/in-flight.js';
import type { Project } from '../project/project.js';
import { onlyElsewhere, resolveId, UnknownId } from './resolve-id.js';

// Looking up what other places have, and this checkout lacks.

/** The issues that exist only elsewhere. */
export function issuesInFlight(view: View): InFlight<'issue'>[] {
  const filed = ofType(view.flight, 'issue');
  const here = new Set(view.findAll(filed.map(({ id }) => id)).map(({ id }) => id));
  return filed.filter(({ id }) => !here.has(id));
}

export const filedElsewhere = (view: View, id: string) =>
  view.find(id) ? undefined : ofType(view.flight, 'issue').find((fact) => fact.id === id);

/** It has no file here. */
export function summaryInFlight({ issue, at }: InFlight<'issue'>): Summary {
  const { content, links, feedback, conflicts, extra, ...fields } = issue;
  const derived = { closed_as: closedAs(issue), defer_until: null, started_at: startOf(issue) };
  return { ...fields, ...derived, updated_at: at, path: null, body_offset: 0 };
}

/** `view.findAll`, and then those of the ids that exist only elsewhere. */
export function findAnywhere(view: View, ids: string[]): Summary[] {
  const wanted = new Set(ids);
  const filed = issuesInFlight(view).filter(({ id }) => wanted.has(id));
  return [...view.findAll(wanted), ...filed.map(summaryInFlight)];
}

/** `resolveId`, which also takes the whole id of an issue that exists only elsewhere. */
export function resolveAnywhere(view: View, typed: string, kind?: Kind): Summary {
  const filed = kind !== 'spec' && filedElsewhere(view, typed);
  return filed ? summaryInFlight(filed) : resolveId(view, typed, kind);
}

/** `explain`, for a front end. Most writes do not look at other places, so for an unknown id this looks now. */
export async function explainIn(project: Project | undefined, thrown: unknown): Promise<SudocodeError> {
  if (!project || !(thrown instanceof UnknownId)) return explain(thrown);
  const quietly = { ...project, warn() {} };
  return (await readWithFlight(quietly, (view) => onlyElsewhere(view, thrown.typed)).catch(() => null)) ?? thrown;
}

const comesFrom = (id: string) => (issue: Pick<Entity, 'parent' | 'links'>) =>
  issue.parent === id || issue.links.some(({ to }) => to === id);

/** The issues that the work on an issue has filed, and that are not here yet. */
export const filedFrom = (view: View, id: string) =>
  issuesInFlight(view)
    .filter(({ issue }) => comesFrom(id)(issue))
    .map(({ issue, where }) => ({ id: issue.id, title: issue.title, where }));
