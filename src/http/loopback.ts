import { createServer, type IncomingMessage, type RequestListener } from 'node:http';
import type { AddressInfo } from 'node:net';
import { SudocodeError, codeOf } from '../model/errors.js';

export interface Listening {
  url: string;
  close: () => Promise<void>;
}

const ADDRESS = '127.0.0.1';
const PORTS_TO_TRY = 50;

/** A page on another site can reach loopback by pointing its own name there (Host), or by a request across sites (Origin). */
function isForeign({ headers: { host = '', origin } }: IncomingMessage): boolean {
  if (!/^(localhost|127\.0\.0\.1|\[::1\])(:\d+)?$/i.test(host)) return true;
  return origin !== undefined && origin.toLowerCase() !== `http://${host.toLowerCase()}`;
}

/** Listens on `port` or, when none was asked for, on the first free one from `usualPort`. */
export async function listenOnLoopback(
  handle: RequestListener,
  port: number | undefined,
  usualPort: number,
): Promise<Listening> {
  const server = createServer((request, response) => {
    if (!isForeign(request)) return handle(request, response);
    const error = { code: 'forbidden', message: 'Only this machine may use this server.', hint: `Use ${ADDRESS}.` };
    response.writeHead(403, { 'Content-Type': 'application/json' }).end(JSON.stringify({ error }));
  });
  for (let next = port ?? usualPort; !server.listening; next++) {
    try {
      await new Promise<void>((resolve, reject) => server.once('error', reject).listen(next, ADDRESS, resolve));
    } catch (error) {
      server.removeAllListeners('listening');
      if (codeOf(error) !== 'EADDRINUSE') throw error;
      if (port !== undefined || next >= usualPort + PORTS_TO_TRY)
        throw new SudocodeError('port_in_use', `Port ${next} is in use.`, 'Choose another with --port.');
    }
  }
  return {
    url: `http://${ADDRESS}:${(server.address() as AddressInfo).port}`,
    close: () => new Promise((resolve) => server.close(() => resolve()).closeAllConnections()),
  };
}
