/** Blocks the thread, for code that holds a lock or a transaction and so cannot yield. */
export const pause = (ms: number) => void Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);
