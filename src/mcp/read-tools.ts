import * as z from 'zod';
import { FEEDBACK_TYPES } from '../model/entity.js';
import { RULES, type Kind } from '../model/kinds.js';
import { clip } from '../model/wording.js';
import { list, type ListFilter } from '../operations/entities/list.js';
import { show } from '../operations/entities/show.js';
import { readyMarks } from '../operations/lookup/readiness.js';
import { context } from '../operations/planning/context.js';
import { plan } from '../operations/planning/plan.js';
import { ready } from '../operations/planning/ready.js';
import type { Project } from '../operations/project/project.js';
import { search } from '../operations/search/search.js';
import { listFeedback } from '../operations/threads/list-feedback.js';
import { why } from '../operations/tracing/why.js';
import { detailsOf, feedbackSummary, PAGE_SIZE, paged, pageOf, summaryOf, withoutEmpty } from './summaries.js';
import { maybeCount, maybeFlag, maybeOneOf, maybeText, PAGE, reading, text } from './tool.js';

export const PRIORITY = z.int().min(0).max(4).optional().describe('0 is most urgent');
const SEARCH = maybeText('Text in title or body');
const BODY_OFFSET = maybeCount('Resume a long body');
const READY = {
  parent: maybeText('Under this issue'),
  spec_id: maybeText('Of this spec'),
  priority: PRIORITY,
  unassigned: maybeFlag('Filter'),
  ...PAGE,
};
const MOST_READY_SPECS = 5;
const MOST_REASONS = 5;

type ListArguments = ListFilter & { search?: string; limit?: number; offset?: number };

const listing = (project: Project, kind: Kind, args: ListArguments) =>
  list(project, kind, { ...args, grep: args.search }, (items) => paged(RULES[kind].folder, items, args, summaryOf));

export const READ_TOOLS = [
  reading('ready', 'Unblocked, unclaimed issues, best first.', READY, (project, range) =>
    ready(project, { ...range, spec: range.spec_id }, (all, _, taken) => {
      const ofKind = (kind: Kind) => all.filter((item) => item.kind === kind);
      const specs = ofKind('spec');
      return {
        ...paged('issues', ofKind('issue'), range, (item) => ({
          ...summaryOf(item),
          unblocks: item.unblocks || undefined,
          ...readyMarks(item),
        })),
        ...(taken.length > 0 && { taken_elsewhere: taken.length }),
        ...(specs.length > 0 &&
          !range.offset && { specs_total: specs.length, specs: specs.slice(0, MOST_READY_SPECS).map(summaryOf) }),
      };
    }),
  ),
  reading(
    'list_issues',
    'Issue summaries.',
    {
      status: maybeOneOf(RULES.issue.statuses, 'Filter'),
      priority: PRIORITY,
      archived: maybeFlag('Archived ones instead'),
      search: SEARCH,
      ...PAGE,
    },
    (project, args) => listing(project, 'issue', args),
  ),
  reading('list_specs', 'Spec summaries.', { search: SEARCH, ...PAGE }, (project, args) =>
    listing(project, 'spec', args),
  ),
  reading(
    'show_issue',
    'An issue with its body, links and feedback.',
    { issue_id: text('Issue id'), offset: BODY_OFFSET },
    async (project, args) => detailsOf(await show(project, args.issue_id, 'issue'), args),
  ),
  reading(
    'show_spec',
    'A spec with its body, links and feedback.',
    { spec_id: text('Spec id'), line_numbers: maybeFlag('For add_feedback'), offset: BODY_OFFSET },
    async (project, args) => detailsOf(await show(project, args.spec_id, 'spec'), args),
  ),
  reading(
    'context',
    'Read before working on an issue: its specs, feedback and checks.',
    { issue_id: text('Issue id'), max_chars: maybeCount('Size budget') },
    async (project, { issue_id, max_chars }) => (await context(project, issue_id, max_chars)).markdown,
  ),
  reading(
    'why',
    'Ask before changing code: its issues and requirements.',
    { path: text('File, file:line or file:1-9') },
    async (project, { path }) => {
      const { commit, issues, notes } = await why(project, path);
      return { ...withoutEmpty({ commit, notes }), issues: issues.slice(0, MOST_REASONS).map(withoutEmpty) };
    },
  ),
  reading(
    'search',
    'Ranked full-text search.',
    { query: text('Words or "a phrase"'), type: maybeOneOf(['spec', 'issue', 'feedback'], 'Filter'), ...PAGE },
    async (project, { query, type, limit, offset = 0 }) => {
      const { total, results } = await search(project, query, { type, offset, limit: limit || PAGE_SIZE / 2 });
      return {
        total,
        ...(offset + results.length < total && { next_offset: offset + results.length }),
        results: results.map(({ type, id, feedback_id, title, status, archived, snippet }) =>
          withoutEmpty({ type, id, feedback_id, title: clip(title, 160), status, archived, snippet }),
        ),
      };
    },
  ),
  reading(
    'plan',
    'Unfinished issues in waves; a wave can run in parallel.',
    { spec_id: maybeText('Only this spec'), ...PAGE },
    async (project, args) => {
      const { waves, stuck, deferred } = await plan(project, args.spec_id);
      const all = [
        ...waves,
        { wave: 'in or behind a cycle', issues: stuck },
        { wave: 'deferred', issues: deferred },
      ].flatMap(({ wave, issues }) => issues.map((issue) => ({ wave, ...issue })));
      return {
        waves: waves.length,
        ...paged('issues', all, args, ({ wave, waits_for, critical, ...issue }) =>
          withoutEmpty({ wave, ...summaryOf(issue), waits_for, critical }),
        ),
      };
    },
  ),
  reading(
    'list_feedback',
    'Feedback, with its line and replies.',
    {
      to_id: maybeText('About this id'),
      issue_id: maybeText('From this issue'),
      type: maybeOneOf(FEEDBACK_TYPES, 'Filter'),
      status: maybeOneOf(['open', 'dismissed', 'stale', 'all'], 'Default open'),
      unanswered: maybeFlag('Filter'),
      ...PAGE,
    },
    async (project, { to_id, issue_id, type, status, unanswered, ...range }) => {
      const found = await listFeedback(project, { target: to_id, issue: issue_id, type, status, unanswered });
      const { items, ...counts } = pageOf(found.items, range);
      return {
        ...counts,
        feedback: items.map((item) => feedbackSummary(item, items.length > 1 ? undefined : Infinity)),
      };
    },
  ),
];
