// Long work is synchronous, so no timer can show that it goes on. It beats instead, and a terminal may listen.

let listener: (() => void) | undefined;

export const beat = () => listener?.();
export const onBeat = (listen: () => void) => void (listener = listen);
