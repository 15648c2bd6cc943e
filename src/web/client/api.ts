import { useEffect, useRef, useState } from 'preact/hooks';
import { SudocodeError } from '../../model/errors.js';
import { observable } from './observable.js';

/** Each counts how often the server has said that something changed. */
const versions = { change: observable(0), log: observable(0) };
const bump = (name: keyof typeof versions) => versions[name].set(versions[name].get() + 1);

export const connected = observable(true);

let source: EventSource | undefined;

/** A browser allows six connections to a host, so a hidden tab gives its own back. */
function listen(): void {
  source?.close();
  if (document.hidden) return;
  source = new EventSource('/api/events');
  source.onmessage = ({ data }) => bump(data as keyof typeof versions);
  source.onerror = () => connected.set(false);
  source.onopen = () => {
    connected.set(true);
    bump('change');
  };
}
addEventListener('visibilitychange', listen);
listen();

export const entityApi = (id: string, rest = '') => `/entities/${encodeURIComponent(id)}${rest}`;

export async function request<T>(method: string, path: string, body?: object): Promise<T> {
  const write = method !== 'GET' && {
    headers: { 'Content-Type': 'application/json' },
    body: JSON.stringify(body ?? {}),
  };
  const response = await fetch(`/api${path}`, { method, ...write }).catch(() => {
    throw new SudocodeError('offline', 'The server does not answer.', 'Start it again with `sudocode server`.');
  });
  const result = (await response.json()) as T & { error: SudocodeError };
  if (write) bump('change');
  if (response.ok) return result;
  throw new SudocodeError(result.error.code, result.error.message, result.error.hint);
}

export interface Loaded<T> {
  /** The last good answer. It stays through an error, so that nothing being typed is taken off the page. */
  data?: T | undefined;
  error?: SudocodeError | undefined;
}

/** An answer that is kept up to date. Changes that come while it is being fetched cost one more request, not one each. */
export function useData<T>(path: string, follows: keyof typeof versions = 'change'): Loaded<T> {
  const [state, setState] = useState<Loaded<T>>({});
  const wanted = useRef({ path, again: false, busy: false }).current;
  const version = versions[follows].use() + versions.change.use();
  useEffect(() => {
    Object.assign(wanted, { path, again: true });
    if (wanted.busy) return;
    void (async () => {
      for (wanted.busy = true; wanted.again;) {
        wanted.again = false;
        await request<T>('GET', wanted.path).then(
          (data) => setState({ data }),
          (error: SudocodeError) => setState(({ data }) => ({ data, error })),
        );
      }
      wanted.busy = false;
    })();
  }, [path, version]);
  return state;
}
