import { toRecord } from '../../formats/jsonl.js';
import { closedAs } from '../../model/closing.js';
import type { InFlight } from '../../model/flight.js';
import { guessKind, type Kind } from '../../model/kinds.js';
import type { LinkRow, Summary, View } from '../../store/cache/view.js';
import { liveClaims } from '../../store/local/claims.js';
import { issuesInFlight, notesInFlight, readWithFlight } from '../flight/in-flight.js';
import { ancestorsOf, byAge } from '../lookup/family.js';
import { brief, recordOf, type EntityRecord } from '../lookup/records.js';
import { resolveId } from '../lookup/resolve-id.js';
import type { Project } from '../project/project.js';
import type { IssueCommit } from '../requirements/issue-commits.js';
import { supersessions } from '../requirements/met.js';
import { feedbackOnAndFrom } from '../threads/list-feedback.js';

/** sudocode 0.2's shape, with the title and status of the other end. */
function relationship(view: View, self: Summary, row: LinkRow) {
  const [from, to] = [view.find(row.source), view.find(row.target)];
  const other = row.source === self.id ? to : from;
  if (row.mention && !other) return [];
  return {
    from_id: row.source,
    from_uuid: from?.uuid ?? null,
    from_type: from?.kind ?? guessKind(row.source),
    to_id: row.target,
    to_uuid: to?.uuid ?? null,
    to_type: to?.kind ?? guessKind(row.target),
    relationship_type: row.type,
    created_at: from?.created_at ?? null,
    metadata: null,
    mention: Boolean(row.mention),
    other: other ? brief(other) : null,
  };
}

export function detailsIn(project: Project, view: View, summary: Summary) {
  const entity = view.entity(summary)!;
  const claim = liveClaims(project.repo).get(summary.id);
  return {
    summary,
    entity,
    record: recordOf(view, summary),
    ancestors: ancestorsOf(view, summary).reverse().map(brief),
    children: view.children(summary.id).sort(byAge).map(brief),
    relationships: {
      outgoing: view.linksFrom(summary.id).flatMap((row) => relationship(view, summary, row)),
      incoming: view.linksTo(summary.id).flatMap((row) => relationship(view, summary, row)),
    },
    feedback: feedbackOnAndFrom(view, summary.id),
    claim: claim && !claim.here && summary.status !== 'closed' ? claim : null,
    notes: notesInFlight(view, entity),
    superseded: (summary.kind === 'spec' && supersessions(view).get(summary.id)) || [],
    /** Only `show` asks git for them. */
    commits: [] as IssueCommit[],
    /** The place that has it, while this checkout does not. */
    where: null as string | null,
  };
}

export type Details = ReturnType<typeof detailsIn>;

/** An issue that was filed in another place. It has no file here, and so no family or feedback. */
function detailsInFlight(view: View, { issue, where, at }: InFlight<'issue'>): Details {
  const { kind, status, type } = issue;
  const record = toRecord(issue, { updatedAt: at, find: (id) => view.find(id) });
  return {
    summary: { ...issue, updated_at: at, closed_as: closedAs(issue), defer_until: null, path: null, body_offset: 0 },
    entity: issue,
    record: { ...record, kind, status, type, file_path: null } as EntityRecord,
    ancestors: [],
    children: [],
    relationships: { outgoing: [], incoming: [] },
    feedback: [],
    claim: null,
    notes: [],
    superseded: [],
    commits: [],
    where,
  };
}

export async function show(project: Project, id: string, kind?: Kind): Promise<Details> {
  const details = await readWithFlight(project, (view) => {
    const filed = kind !== 'spec' && issuesInFlight(view).find((fact) => fact.id === id);
    return filed ? detailsInFlight(view, filed) : detailsIn(project, view, resolveId(view, id, kind));
  });
  const { summary, where } = details;
  if (!project.repo || summary.kind !== 'issue' || where) return details;
  const { commitsOfIssue } = await import('../requirements/issue-commits.js');
  return { ...details, commits: commitsOfIssue(project.repo, summary) };
}

/** What `show --json` prints. */
export function detailsRecord({
  record,
  ancestors,
  children,
  relationships,
  feedback,
  claim,
  notes,
  where,
  commits,
  superseded,
}: Details) {
  return {
    ...record,
    relationships,
    feedback,
    ancestors,
    children,
    claim,
    ...(notes.length > 0 && { notes_elsewhere: notes }),
    ...(where && { where }),
    ...(commits.length > 0 && { commits }),
    ...(superseded.length > 0 && { superseded }),
  };
}
