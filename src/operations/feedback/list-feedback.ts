import { anchoredText, type Anchor } from '../../anchors/anchor.js';
import { feedbackRecord } from '../../formats/feedback-items.js';
import { FEEDBACK_TYPES } from '../../model/entity.js';
import { SudocodeError } from '../../model/errors.js';
import { compareText } from '../../model/json.js';
import { readChoice } from '../../model/values.js';
import { quoted, someOf } from '../../model/wording.js';
import type { FeedbackRow, View } from '../../store/cache/view.js';
import type { Project } from '../project.js';
import { matchingIds, nearIds, resolveId } from '../entities/resolve-id.js';

/** Where anchored feedback is today. `line` counts from the body's first line, and `file_line` from the file's. */
export interface FeedbackLocation {
  status: 'valid' | 'relocated' | 'stale';
  line: number | null;
  /** The target's markdown, relative to `.sudocode/`. */
  path: string | null;
  file_line: number | null;
  /** The line as it reads now, and as it read when the feedback was given. */
  text: string | null;
  original_text: string;
  original_line: number;
  /** For stale feedback, the likeliest new place. */
  suggestion: { line: number; file_line: number; text: string } | null;
}

export interface FeedbackRecord {
  id: string;
  /** The issue that gave it, if one did, and the spec or issue that it is about. */
  from_id: string | null;
  to_id: string;
  feedback_type: string;
  content: string;
  agent: string | null;
  dismissed: boolean;
  dismiss_comment?: string;
  created_at: string | null;
  updated_at: string | null;
  /** sudocode 0.2's anchor as a JSON string, with today's line and status. */
  anchor: string | null;
  /** Null when it is about the whole document. */
  location: FeedbackLocation | null;
}

export function feedbackRecords(view: View, rows: FeedbackRow[]): FeedbackRecord[] {
  const targets = new Map(view.findAll(rows.map(({ item }) => item.target)).map((target) => [target.id, target]));
  const records = rows.map(({ item, status, line, guess, text }): FeedbackRecord => {
    const record = feedbackRecord(item) as unknown as FeedbackRecord;
    if (status === 'none') return { ...record, anchor: null, location: null };
    const anchor = item.anchor as unknown as Anchor;
    const { path = null, body_offset = 0 } = targets.get(item.target) ?? {};
    const original = anchoredText(anchor);
    const location = {
      status,
      line,
      path,
      file_line: line && line + body_offset,
      text: line ? text : null,
      original_text: original.partial && text?.includes(original.text) ? text : original.text,
      original_line: anchor.line_number,
      suggestion: guess ? { line: guess, file_line: guess + body_offset, text: text ?? '' } : null,
    };
    return {
      ...record,
      anchor: JSON.stringify({ ...anchor, line_number: line ?? anchor.line_number, anchor_status: status }),
      location,
    };
  });
  // Whole-document feedback first, then by line, and what is stale last.
  const place = ({ location }: FeedbackRecord) => (location ? (location.line ?? Number.MAX_SAFE_INTEGER) : 0);
  return records.sort(
    (a, b) =>
      compareText(a.to_id, b.to_id) ||
      place(a) - place(b) ||
      compareText(`${a.created_at}${a.id}`, `${b.created_at}${b.id}`),
  );
}

/** The feedback that an entity got, and that it gave to others. */
export function feedbackAround(view: View, id: string): FeedbackRecord[] {
  const given = view.feedback({ source: id }).filter(({ item }) => item.target !== id);
  return [...feedbackRecords(view, view.feedback({ target: id })), ...feedbackRecords(view, given)];
}

export interface FeedbackFilter {
  target?: string | undefined;
  issue?: string | undefined;
  type?: string | undefined;
  /** `open` (the default), `dismissed`, `all`, or the open ones that are `valid`, `relocated` or `stale`. */
  status?: string | undefined;
}

const FEEDBACK_STATUSES = ['open', 'dismissed', 'all', 'valid', 'relocated', 'stale'];

export function feedbackIn(view: View, { target, issue, type, status = 'open' }: FeedbackFilter): FeedbackRecord[] {
  const wanted = readChoice(status, 'a feedback status', FEEDBACK_STATUSES);
  const wantedType = type && readChoice(type, 'a feedback type', FEEDBACK_TYPES);
  const rows = view.feedback({
    target: target && resolveId(view, target).id,
    source: issue && resolveId(view, issue, 'issue').id,
  });
  const hasStatus = (row: FeedbackRow) =>
    wanted === 'all' || (row.item.dismissed ? wanted === 'dismissed' : wanted === 'open' || wanted === row.status);
  return feedbackRecords(
    view,
    rows.filter((row) => hasStatus(row) && (!wantedType || row.item.type === wantedType)),
  );
}

export function listFeedback(project: Project, filter: FeedbackFilter) {
  return project.store.read((view) => {
    const items = feedbackIn(view, filter);
    return { items, targets: view.findAll(items.map((item) => item.to_id)) };
  });
}

/** Takes a unique prefix. sudocode 0.2 could give two items one id; `<holder>/<id>` tells them apart. */
export function resolveFeedback(view: View, typed: string): FeedbackRow {
  const ids = view.feedbackIds();
  const [, holder, id = typed] = (!ids.includes(typed) && /^(.+)\/(.+)$/.exec(typed)) || [];
  const rows = matchingIds(ids, id)
    .flatMap((each) => view.feedback({ id: each }))
    .filter((row) => !holder || row.holder === holder);
  if (rows.length === 1) return rows[0]!;
  if (rows.length) {
    const names = rows.map((row) => `${row.holder}/${row.item.id}`);
    throw new SudocodeError('ambiguous_id', `${quoted(typed)} could be ${someOf(names)}.`, 'Give one of those.');
  }
  const near = nearIds(
    ids.map((each) => each.slice(0, Math.max(8, id.length))),
    id,
  );
  throw new SudocodeError(
    'not_found',
    `No feedback has the id ${quoted(typed)}.`,
    near.length ? `Did you mean ${near.join(' or ')}?` : '`sudocode feedback list --status all` shows it all.',
  );
}

export function showFeedback(project: Project, typed: string) {
  return project.store.read((view) => {
    const row = resolveFeedback(view, typed);
    return { item: feedbackRecords(view, [row])[0]!, target: view.find(row.item.target) };
  });
}
