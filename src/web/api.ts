import { Hono, type Context } from 'hono';
import { basename } from 'node:path';
import * as z from 'zod';
import { changeableFields, type Changes, type ValueSort } from '../model/changeable.js';
import { usageError } from '../model/errors.js';
import { isObject } from '../model/json.js';
import type { Dispatcher } from '../operations/board/background-runs.js';
import { board, COLUMNS } from '../operations/board/columns.js';
import { dependencies, inbox, page, specList } from '../operations/board/entity-page.js';
import { imageIn } from '../operations/board/images.js';
import { move } from '../operations/board/move-card.js';
import { Undo } from '../operations/board/undo.js';
import { discardAsSeen, mergeAsSeen } from '../operations/board/work-state.js';
import { readRawMarkdown, saveRawMarkdown } from '../operations/editing/raw-markdown.js';
import { completeText, examineText, named } from '../operations/editing/typed-text.js';
import { create } from '../operations/entities/create.js';
import { link, unlink } from '../operations/entities/link.js';
import { tickLine } from '../operations/entities/tick-checkbox.js';
import { update, type Updated } from '../operations/entities/update.js';
import { applyFeedback, issueFromFeedback } from '../operations/feedback/act-on-feedback.js';
import {
  addFeedback,
  dismissFeedback,
  markResolved,
  relocateFeedback,
  reopenFeedback,
  replyToFeedback,
} from '../operations/feedback/write-feedback.js';
import { explainIn } from '../operations/lookup/elsewhere.js';
import { flow } from '../operations/planning/flow.js';
import { status } from '../operations/planning/status.js';
import type { Project } from '../operations/project/project.js';
import { similar } from '../operations/search/similar.js';
import { history } from '../operations/tracing/history.js';
import { accept, fileFollowUp } from '../operations/tracing/settle-change.js';

const text = z.string();
const maybe = z.string().optional();
const SCHEMAS: Record<ValueSort, z.ZodType> = {
  text,
  clearable: text,
  texts: z.array(text),
  flag: z.boolean(),
  priority: z.union([z.number(), text]),
  links: z.array(z.object({ type: text, to: text })),
};
const FIELDS = Object.fromEntries(changeableFields().map(([name, { sort }]) => [name, SCHEMAS[sort].optional()])) as {
  [Name in keyof Changes]-?: z.ZodOptional<z.ZodType<Changes[Name]>>;
};
/** `seen` is the body in which the line was counted. */
const PLACE = { line: z.int().optional(), endLine: z.int().optional(), seen: maybe };

const PLACE_IN_CODE = { file: maybe, seenLine: maybe, removed: z.boolean().optional() };

/** A fingerprint of each file of a diff, by its path. */
const PRINTS = z.record(text, text);

async function bodyOf<Shape extends z.ZodRawShape>(c: Context, shape: Shape) {
  const { data, error } = z.strictObject(shape).safeParse(await c.req.json().catch(() => null));
  if (!error) return data;
  const problems = error.issues.map(({ path, message }) => `${path.join('.') || 'the body'}: ${message}`);
  throw usageError(`${problems.join('; ')}.`, `Send a JSON object with ${Object.keys(shape).join(', ') || 'no keys'}.`);
}

/** What the page showed, for a route that also takes any other body, or none. */
async function seenIn<Seen>(c: Context, schema: z.ZodType<Seen>): Promise<Seen | undefined> {
  const body: unknown = await c.req.json().catch(() => null);
  return isObject(body) && 'seen' in body ? (await bodyOf(c, { seen: schema })).seen : undefined;
}

const withWarnings = ({ record, warnings }: Updated) => ({ ...record, ...(warnings.length > 0 && { warnings }) });

/** The routes under /api. Each parses, calls one operation, and answers with its result. */
export function api(project: Project, dispatcher: Dispatcher): Hono {
  const app = new Hono();
  const route = (method: string, path: string, answer: (id: string, c: Context) => Promise<unknown>) =>
    app.on(method, path, async (c) => {
      try {
        return c.json((await answer(c.req.param('id') ?? '', c)) ?? {});
      } catch (error) {
        throw await explainIn(project, error);
      }
    });
  const undo = new Undo(project);
  /** A write to specs and issues. Its answer gains its warnings and what it cleared, and a header with the token that takes it back. */
  const change = (
    method: string,
    path: string,
    write: (project: Project, id: string, c: Context) => Promise<object & { warnings?: string[] }>,
  ) =>
    route(method, path, async (id, c) => {
      const { answer, token, warnings, cleared } = await undo.record((recording) => write(recording, id, c));
      if (token) c.header('Sudocode-Undo', token);
      const all = [...new Set([...(answer.warnings ?? []), ...warnings])];
      return { ...answer, ...(all.length > 0 && { warnings: all }), ...(cleared.length > 0 && { cleared }) };
    });
  route('POST', '/undo/:id', (token) => undo.takeBack(token));

  route('GET', '/status', async () => ({ name: basename(project.root), ...(await status(project)) }));
  route('GET', '/board', (_, c) => board(project, { ...c.req.query(), limit: Number(c.req.query('limit')) || 50 }));
  route('GET', '/specs', (_, c) => specList(project, c.req.query('archived') === 'true'));
  route('GET', '/named', (_, c) => named(project, c.req.query('q') ?? '', c.req.query('kind')));
  route('GET', '/flow', (_, c) => flow(project, c.req.query()));
  route('GET', '/graph', (_, c) => dependencies(project, c.req.query('spec')));

  change('POST', '/entities', async (project, _, c) => {
    const { kind, ...fields } = await bodyOf(c, {
      ...FIELDS,
      kind: z.enum(['issue', 'spec']),
      title: text,
    });
    return create(project, kind, fields);
  });
  route('GET', '/entities/:id', (id) => page(project, id));
  change('PATCH', '/entities/:id', async (project, id, c) => {
    const expected = z.partialRecord(z.enum(['status', 'title', 'assignee', 'parent', 'defer_until']), text).optional();
    return withWarnings(await update(project, id, undefined, await bodyOf(c, { ...FIELDS, expected })));
  });
  route('GET', '/entities/:id/history', (id) => history(project, id));
  route('GET', '/entities/:id/similar', (id) => similar(project, id));
  route('GET', '/entities/:id/markdown', (id) => readRawMarkdown(project, id));
  route('PUT', '/entities/:id/markdown', async (id, c) => {
    const body = await bodyOf(c, { base: text, text });
    return saveRawMarkdown(project, id, body.base, body.text);
  });
  route('POST', '/entities/:id/examine', async (id, c) => examineText(project, id, (await bodyOf(c, { text })).text));
  route('POST', '/entities/:id/complete', async (id, c) => {
    const body = await bodyOf(c, { text, line: z.int(), column: z.int() });
    return completeText(project, id, body.text, body.line, body.column);
  });
  app.get('/entities/:id/image', async (c) => {
    const { type, bytes } = await imageIn(project, c.req.param('id'), c.req.query('src') ?? '');
    // An SVG that is opened by itself is a page, and must run nothing.
    const policy = "default-src 'none'; style-src 'unsafe-inline'; sandbox";
    return c.body(new Uint8Array(bytes), 200, { 'Content-Type': type, 'Content-Security-Policy': policy });
  });
  change('POST', '/entities/:id/tick', async (project, id, c) => {
    const { line, seen, done } = await bodyOf(c, { line: z.int(), seen: text, done: z.boolean() });
    return tickLine(project, id, line, seen, done);
  });
  change('POST', '/entities/:id/accept', async (project, id, c) =>
    accept(project, id, [(await bodyOf(c, { label: text })).label]),
  );
  change('POST', '/entities/:id/follow-up', async (project, id, c) =>
    fileFollowUp(project, id, (await bodyOf(c, { label: text })).label),
  );
  for (const [name, operation] of Object.entries({ link, unlink })) {
    change('POST', `/entities/:id/${name}`, async (project, id, c) => {
      const { to, type } = await bodyOf(c, { to: text, type: text });
      return operation(project, id, to, type);
    });
  }

  change('POST', '/entities/:id/feedback', async (project, target, c) => {
    const { seen, ...feedback } = await bodyOf(c, {
      ...PLACE,
      ...PLACE_IN_CODE,
      content: text,
      type: maybe,
      replace: maybe,
    });
    return addFeedback(project, { ...feedback, target }, seen);
  });
  change('POST', '/feedback/:id/dismiss', async (project, id, c) =>
    dismissFeedback(project, id, (await bodyOf(c, { comment: maybe })).comment),
  );
  route('GET', '/feedback', (_, c) =>
    inbox(project, { ...c.req.query(), unanswered: c.req.query('unanswered') === 'true' }),
  );
  change('POST', '/feedback/:id/reply', async (project, id, c) =>
    replyToFeedback(project, id, (await bodyOf(c, { content: text })).content),
  );
  change('POST', '/feedback/:id/resolve', async (project, id, c) =>
    markResolved(project, id, (await bodyOf(c, { comment: maybe })).comment),
  );
  change('POST', '/feedback/:id/apply', async (project, id, c) => applyFeedback(project, id, await seenIn(c, text)));
  change('POST', '/feedback/:id/issue', (project, id) => issueFromFeedback(project, id));
  change('POST', '/feedback/:id/reopen', (project, id) => reopenFeedback(project, id));
  change('POST', '/feedback/:id/relocate', async (project, id, c) => {
    const { seen, ...place } = await bodyOf(c, PLACE);
    return relocateFeedback(project, id, place, seen);
  });

  change('POST', '/entities/:id/move', async (project, id, c) => {
    const body = await bodyOf(c, {
      column: z.enum(COLUMNS),
      from: z.enum(COLUMNS).optional(),
      reason: maybe,
      deferUntil: maybe,
    });
    return withWarnings(await move(project, id, body));
  });
  route('GET', '/entities/:id/work', (id) => dispatcher.state(id));
  route('GET', '/entities/:id/log', (id) => dispatcher.log(id));
  route('POST', '/entities/:id/dispatch', async (id, c) =>
    dispatcher.start(id, (await bodyOf(c, { agent: text })).agent),
  );
  route('POST', '/entities/:id/stop', (id) => dispatcher.stop(id));
  route('POST', '/entities/:id/discard', async (id, c) => discardAsSeen(project, id, await seenIn(c, PRINTS)));
  route('POST', '/entities/:id/merge', async (id, c) => mergeAsSeen(project, id, await seenIn(c, PRINTS)));
  return app;
}
