import { useLayoutEffect, useState } from 'preact/hooks';

/** A value that lives outside the components, which render again when it is set. */
export function observable<T>(value: T) {
  const listeners = new Set<(next: T) => void>();
  return {
    get: () => value,
    set(next: T) {
      value = next;
      for (const listener of listeners) listener(next);
    },
    use(): T {
      const [, listener] = useState(value);
      useLayoutEffect(() => {
        listeners.add(listener);
        listener(value);
        return () => listeners.delete(listener);
      }, []);
      return value;
    },
  };
}
