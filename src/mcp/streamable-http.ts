import type { IncomingMessage, ServerResponse } from 'node:http';
import { StreamableHTTPServerTransport } from '@modelcontextprotocol/sdk/server/streamableHttp.js';
import { listenOnLoopback, type Listening } from '../http/loopback.js';
import { LIMITS } from '../model/limits.js';
import type { ProjectOptions } from '../operations/project/project.js';
import { serverMaker } from './server.js';

const USUAL_PORT = 3100;

/** Keeps no sessions: all state is in the files. */
export async function serveHttp(options: ProjectOptions, port: number | undefined): Promise<Listening> {
  const makeServer = await serverMaker(options);
  const handle = async (request: IncomingMessage, response: ServerResponse) => {
    if (!/^\/mcp\/?(\?|$)/.test(request.url!)) return void response.writeHead(404).end('The endpoint is /mcp.\n');
    if (request.method !== 'POST') return void response.writeHead(405, { Allow: 'POST' }).end();
    const mcp = makeServer();
    const transport = new StreamableHTTPServerTransport({
      enableJsonResponse: true,
      maxRequestBodySize: LIMITS.requestBytes,
    });
    response.once('close', () => void mcp.close());
    await mcp.connect(transport);
    await transport.handleRequest(request, response);
  };
  const { url, close } = await listenOnLoopback(
    (request, response) => void handle(request, response).catch(() => response.destroy()),
    port,
    USUAL_PORT,
  );
  return { url: `${url}/mcp`, close };
}
