import { DEFER_KEY } from '../model/deferral.js';
import { isObject, type Json, type JsonObject } from '../model/json.js';
import type { Link, LinkType } from '../model/links.js';
import { invalid, readBoolean, readId, readList, readName, readText, readTime } from '../model/values.js';
import { listOf, sections, type Files, type Harvest } from './harvest.js';

const LINKS = new Map<string, LinkType>([
  ['blocks', 'depends-on'],
  ['waits-for', 'depends-on'],
  ['conditional-blocks', 'depends-on'],
  ['discovered-from', 'discovered-from'],
]);
const SAME_MEANING = /^(blocks|discovered-from|related|relates-to)$/;
const NEAREST = new Map([
  ['hooked', 'in_progress'],
  ['pinned', 'deferred'],
]);

function linksOf(harvest: Harvest, dependencies: Json | undefined) {
  const [links, inexact]: [Link[], Json[]] = [[], []];
  let parent: string | null = null;
  for (const each of listOf(dependencies).filter(isObject)) {
    const [type, to] = [readText(each.type)?.toLowerCase() ?? 'blocks', readId(each.depends_on_id ?? null)];
    if (!to) continue;
    if (type === 'parent-child' && !parent) parent = to;
    else {
      links.push({ type: LINKS.get(type) ?? 'related', to });
      if (type !== links.at(-1)!.type) harvest.map('link', type, links.at(-1)!.type);
      if (!SAME_MEANING.test(type)) inexact.push({ type, to });
    }
  }
  return { links, parent, inexact };
}

function readIssue(harvest: Harvest, id: string, record: JsonObject): void {
  const { title, description, design, acceptance_criteria, notes, close_reason, comments, dependencies, ...a } = record;
  const { status, priority, issue_type, labels, assignee, defer_until, created_at, updated_at, closed_at, ...b } = a;
  const { id: _, _type, dependency_count, dependent_count, comment_count, ...rest } = b;
  const { links, parent, inexact } = linksOf(harvest, dependencies);
  harvest.add({
    kind: 'issue',
    id,
    title: readText(title) ?? '',
    content: sections(description, { Design: design, 'Acceptance criteria': acceptance_criteria, Notes: notes }),
    status,
    nearest: NEAREST.get(readText(status)?.toLowerCase() ?? '') ?? (closed_at ? 'closed' : 'open'),
    priority,
    type: issue_type,
    tags: readList(labels ?? null),
    assignee: readName(assignee ?? null),
    parent,
    links,
    close_reason: readText(close_reason),
    created_at: readTime(created_at),
    closed_at: readTime(closed_at),
    updatedAt: readTime(updated_at),
    feedback: listOf(comments)
      .filter(isObject)
      .map((each, n) =>
        harvest.comment(id, readText(each.id) ?? `#${n}`, readText(each.text) ?? '', each.author, each.created_at),
      ),
    rest: { ...rest, dependencies: inexact },
    extra: { [DEFER_KEY]: readTime(defer_until) },
  });
}

export function readBeads(harvest: Harvest, files: Files): void {
  for (const [path, text] of files)
    text.split('\n').forEach((line, index) =>
      harvest.reading(path, index + 1, () => {
        if (!line.trim()) return;
        const record = JSON.parse(line) as Json;
        if (!isObject(record)) throw invalid(record, 'a record', '');
        const id = readId(record.id ?? null);
        if ((record._type ?? 'issue') !== 'issue') harvest.leave(`${path}:${index + 1}`, 'a memory, not an issue');
        else if (!id) throw invalid(record, 'an issue with an id', '');
        else if (readText(record.status)?.toLowerCase() === 'tombstone') harvest.leave(id, 'deleted');
        else if (readBoolean(record.ephemeral ?? null)) harvest.leave(id, 'a scratch record');
        else readIssue(harvest, id, record);
      }),
    );
}
