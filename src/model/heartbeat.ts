// Long work is synchronous, so no timer can show that it goes on. It beats instead, and a terminal may listen.

let listener: (() => void) | undefined;

export const beat = () => listener?.();
export const onBeat = (listen: () => void) => void (listener = listen);

let waits = 0;

export const isWaiting = () => waits > 0;

/** A wait for another program is long work too, though the event loop is free meanwhile. */
export async function waitFor<T>(work: Promise<T>): Promise<T> {
  waits++;
  beat();
  try {
    return await work;
  } finally {
    waits--;
  }
}
