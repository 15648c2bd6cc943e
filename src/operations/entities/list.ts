import { isUnfinished, type Kind } from '../../model/kinds.js';
import { readName, readPriority, readStatus } from '../../model/values.js';
import { liveClaims } from '../../store/local/claims.js';
import type { Summary, View } from '../../store/cache/view.js';
import type { Project } from '../project.js';
import { blockedIn, byAge, readyIn } from '../planning/ready.js';
import { resolveId } from './resolve-id.js';

export interface ListFilter {
  /** One status, or several with commas. */
  status?: string | undefined;
  priority?: number | string | undefined;
  type?: string | undefined;
  assignee?: string | undefined;
  parent?: string | undefined;
  /** It must have all of them. */
  tags?: string[] | undefined;
  /** Text in the title or the body, in any letter case. */
  grep?: string | undefined;
  /** Archived entities are left out unless this is true. */
  archived?: boolean | undefined;
  ready?: boolean | undefined;
  blocked?: boolean | undefined;
}

/** Unfinished first, then by priority, then newest. */
export function list<T>(
  project: Project,
  kind: Kind,
  filter: ListFilter,
  present: (items: Summary[], view: View) => T,
): Promise<T> {
  const { status, priority, type, assignee, parent, tags, grep, archived = false } = filter;
  return project.store.read((view) => {
    const items = view.list({
      kind,
      archived,
      tags,
      status: status?.split(',').map((each) => readStatus(kind, each)),
      priority: priority === undefined ? undefined : readPriority(priority),
      type: type?.toLowerCase(),
      assignee: assignee && (readName(assignee) ?? undefined),
      parent: parent && resolveId(view, parent).id,
    });
    const idsOf = (found: Summary[]) => new Set(found.map(({ id }) => id));
    const required = [
      grep && view.containing([grep], kind, archived),
      filter.ready && idsOf(readyIn(view, liveClaims(project.repo), { kind })),
      filter.blocked && idsOf(blockedIn(view).items),
    ];
    const done = (item: Summary) =>
      Number(item.kind === 'issue' ? !isUnfinished(item) : item.status === 'completed' || item.status === 'deprecated');
    const kept = items.filter(({ id }) => required.every((ids) => !ids || ids.has(id)));
    return present(
      kept.sort((a, b) => done(a) - done(b) || a.priority - b.priority || byAge(b, a)),
      view,
    );
  });
}
