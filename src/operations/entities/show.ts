import { toRecord } from '../../formats/jsonl.js';
import type { InFlight } from '../../model/flight.js';
import { guessKind, type Kind } from '../../model/kinds.js';
import type { LinkRow, Summary, View } from '../../store/cache/view.js';
import { readWithFlight } from '../flight/in-flight.js';
import { filedElsewhere, summaryInFlight } from '../lookup/elsewhere.js';
import { ancestorsOf, byAge } from '../lookup/family.js';
import { notesInFlight } from '../lookup/notes-in-flight.js';
import { brief, recordOf, type EntityRecord } from '../lookup/records.js';
import { resolveId } from '../lookup/resolve-id.js';
import { orWithoutGit, type Project } from '../project/project.js';
import type { IssueCommit } from '../requirements/issue-commits.js';
import { supersessions } from '../requirements/superseded.js';
import { withWorkTicked } from '../requirements/ticks.js';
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

export function detailsIn(view: View, summary: Summary) {
  const entity = view.entity(summary)!;
  const { claim, attempt, conclusion } = view.standingOf(summary);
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
    claim: claim && !claim.here ? claim : null,
    attempt,
    /** Its own reason for closing, or that of work which is not merged yet. */
    conclusion: conclusion ?? entity.close_reason,
    /** The body with the boxes ticked that finished work has met. */
    shown: summary.kind === 'spec' ? withWorkTicked(view, entity) : entity.content,
    notes: notesInFlight(view, entity),
    superseded: (summary.kind === 'spec' && supersessions(view).get(summary.id)) || [],
    /** Only `show` asks git for them. */
    commits: [] as IssueCommit[],
    /** The place that has it, while this checkout does not. */
    where: null as string | null,
  };
}

export type Details = ReturnType<typeof detailsIn>;

/** An issue that was filed in another place. It has no file here, and so no family. */
function detailsInFlight(view: View, filed: InFlight<'issue'>): Details {
  const { issue, where, at } = filed;
  const { kind, status, type } = issue;
  const record = toRecord(issue, { updatedAt: at, find: (id) => view.find(id) });
  return {
    summary: summaryInFlight(filed),
    entity: issue,
    record: { ...record, kind, status, type, file_path: null } as EntityRecord,
    ancestors: [],
    children: [],
    relationships: { outgoing: [], incoming: [] },
    feedback: feedbackOnAndFrom(view, issue.id),
    claim: null,
    attempt: null,
    conclusion: issue.close_reason,
    shown: issue.content,
    notes: [],
    superseded: [],
    commits: [],
    where,
  };
}

export async function show(project: Project, id: string, kind?: Kind): Promise<Details> {
  const details = await readWithFlight(project, (view) => {
    const filed = kind !== 'spec' && filedElsewhere(view, id);
    return filed ? detailsInFlight(view, filed) : detailsIn(view, resolveId(view, id, kind));
  });
  const { summary, where } = details;
  if (!project.repo || summary.kind !== 'issue' || where) return details;
  const { commitsOfIssue } = await import('../requirements/issue-commits.js');
  return orWithoutGit(project, ({ repo }) => ({ ...details, commits: repo ? commitsOfIssue(repo, summary) : [] }));
}

/** What `show --json` prints. */
export function detailsRecord({
  record,
  ancestors,
  children,
  relationships,
  feedback,
  claim,
  attempt,
  conclusion,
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
    ...(attempt && { attempt }),
    ...(conclusion && { conclusion }),
    ...(notes.length > 0 && { notes_elsewhere: notes }),
    ...(where && { where }),
    ...(commits.length > 0 && { commits }),
    ...(superseded.length > 0 && { superseded }),
  };
}
