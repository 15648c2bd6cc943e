import { useState } from 'preact/hooks';

/** State that outlives a reload or a visit to another page, until it is set to null. */
export function useDraft<T>(key: string): [T | null, (next: T | null) => void] {
  const [value, setValue] = useState(() => JSON.parse(sessionStorage.getItem(key) ?? 'null') as T | null);
  const set = (next: T | null) => {
    setValue(next);
    try {
      if (next === null) sessionStorage.removeItem(key);
      else sessionStorage.setItem(key, JSON.stringify(next));
    } catch {
      // Too large to keep there; it is still on the page.
    }
  };
  return [value, set];
}
