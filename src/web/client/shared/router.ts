import { useEffect } from 'preact/hooks';
import type { Kind } from '../../../model/kinds.js';
import { observable } from './observable.js';

export const address = observable(new URL(location.href));

export function go(to: string, replace = false): void {
  const samePage = new URL(to, location.href).pathname === location.pathname;
  history[replace ? 'replaceState' : 'pushState'](null, '', to);
  address.set(new URL(location.href));
  if (!samePage) scrollTo(0, 0);
}

/** This page's address with some of its query changed; '' removes a key. */
export function withQuery(changes: Record<string, string>): string {
  const url = new URL(location.href);
  for (const [key, value] of Object.entries(changes)) {
    if (value) url.searchParams.set(key, value);
    else url.searchParams.delete(key);
  }
  return url.pathname + url.search;
}

export const pathOf = ({ id, kind }: { id: string; kind: Kind }) => `/${kind}s/${encodeURIComponent(id)}`;
export const issuePath = (id: string) => pathOf({ id, kind: 'issue' });

export function useTitle(title: string): void {
  useEffect(() => void (document.title = `${title} · sudocode`), [title]);
}

addEventListener('popstate', () => address.set(new URL(location.href)));
addEventListener('click', (event) => {
  const href = (event.target as Element).closest('a')?.getAttribute('href');
  const isPlain = !(event.metaKey || event.ctrlKey || event.shiftKey || event.altKey || event.defaultPrevented);
  if (!isPlain || !href || !/^\/(?![/\\])/.test(href)) return;
  event.preventDefault();
  go(href);
});
