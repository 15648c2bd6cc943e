import { unlessFailing } from '../../../model/errors.js';
import { observable } from './observable.js';

const PREFIX = `draft ${document.documentElement.dataset.workspace} `;

const stored = () =>
  new Map(
    Object.keys(localStorage)
      .filter((key) => key.startsWith(PREFIX))
      .map((key) => [key.slice(PREFIX.length), unlessFailing(() => JSON.parse(localStorage.getItem(key)!) as unknown)]),
  );

/** All that was typed and not yet sent, by key. It outlives the tab. */
export const drafts = observable(stored());

export function setDraft(key: string, value: unknown): void {
  const next = new Map(drafts.get());
  if (value === null) next.delete(key);
  else next.set(key, value);
  drafts.set(next);
  // An empty box is not worth keeping. What is too large to keep is still on the page.
  unlessFailing(() =>
    value ? localStorage.setItem(PREFIX + key, JSON.stringify(value)) : localStorage.removeItem(PREFIX + key),
  );
}

// Another tab's typing, so that this one does not write an older text over it.
addEventListener('storage', ({ key }) => {
  if (!key?.startsWith(PREFIX)) return;
  const name = key.slice(PREFIX.length);
  const next = new Map(drafts.get());
  if (stored().has(name)) next.set(name, stored().get(name));
  else next.delete(name);
  drafts.set(next);
});

/** State that is kept until it is set to null. */
export function useDraft<T>(key: string): [T | null, (next: T | null) => void] {
  const value = drafts.use((all) => all.get(key) ?? null) as T | null;
  return [value, (next) => setDraft(key, next)];
}
