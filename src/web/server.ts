import { getRequestListener } from '@hono/node-server';
import { Hono } from 'hono';
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import { extname } from 'node:path';
import { listenOnLoopback, type Listening } from '../http/loopback.js';
import { SudocodeError } from '../model/errors.js';
import { packagePath } from '../model/package-files.js';
import { watchWork } from '../operations/sync/watch-worktrees.js';
import type { Project } from '../operations/project/project.js';
import { Dispatcher } from '../operations/board/background-runs.js';
import { watch } from '../operations/sync/watch.js';
import { api } from './api.js';
import { Events } from './events.js';
import { errorResponse, HEADERS_OF_ASSETS, limitedBody, sameOriginJson, securityHeaders } from './guards.js';

const USUAL_PORT = 3000;
const TYPES: Record<string, string> = {
  '.html': 'text/html; charset=utf-8',
  '.js': 'text/javascript; charset=utf-8',
  '.css': 'text/css; charset=utf-8',
  '.txt': 'text/plain; charset=utf-8',
  '.svg': 'image/svg+xml',
};

function boardApp(project: Project, events: Events, dispatcher: Dispatcher): Hono {
  const folder = packagePath('dist', 'board');
  // Read once, so that no part of a URL ever becomes a path.
  const assets = new Map(fs.readdirSync(folder).map((name) => [name, fs.readFileSync(`${folder}/${name}`, 'utf8')]));
  // A browser keeps drafts by port, and one port serves many workspaces in turn.
  const workspace = createHash('sha256').update(project.dir).digest('hex').slice(0, 12);
  assets.set('index.html', assets.get('index.html')!.replace('<html', `<html data-workspace="${workspace}"`));
  const asset = (name: string) =>
    new Response(assets.get(name), { headers: { 'Content-Type': TYPES[extname(name)]!, ...HEADERS_OF_ASSETS[name] } });
  const missing = (): never => {
    throw new SudocodeError('not_found', 'There is nothing at this address.');
  };
  return new Hono()
    .onError(errorResponse)
    .use(securityHeaders)
    .use('/api/*', sameOriginJson, limitedBody)
    .get('/api/events', () => events.response())
    .route('/api', api(project, dispatcher))
    .all('/api/*', missing)
    .get('/assets/:name', (c) => (assets.has(c.req.param('name')) ? asset(c.req.param('name')) : missing()))
    .get('/:folder{specs|issues}/:id', (c) => {
      const page = asset('index.html');
      // The browser fetches the entity while it loads the script.
      page.headers.set(
        'Link',
        `</api/entities/${encodeURIComponent(c.req.param('id'))}>; rel=preload; as=fetch; crossorigin`,
      );
      return page;
    })
    .get('*', () => asset('index.html'));
}

export async function serveBoard(project: Project, port: number | undefined): Promise<Listening> {
  const events = new Events();
  const changed = () => events.send('change');
  const dispatcher = new Dispatcher(project, changed);
  const handle = getRequestListener(boardApp(project, events, dispatcher).fetch);
  const { url, close } = await listenOnLoopback(
    (request, response) => void handle(request, response),
    port,
    USUAL_PORT,
  );
  const watchers = await Promise.all([watch(project, changed, changed), watchWork(project, events.send)]);
  return {
    url,
    close: async () => void (await Promise.all([dispatcher.stop(), close(), ...watchers.map((stop) => stop())])),
  };
}
