import type { Topic } from '../operations/sync/watch-worktrees.js';

/** A run's log grows many times a second, and one edit touches several files. */
const GATHER_MS = 60;

/** Server-sent events that say only that something changed; the page asks for the rest. With no change, nothing runs. */
export class Events {
  private readonly listeners = new Set<ReadableStreamDefaultController<Uint8Array>>();
  private readonly due = new Set<string>();

  readonly send = (name: Topic): void => {
    if (this.due.has(name)) return;
    this.due.add(name);
    setTimeout(
      () => {
        this.due.delete(name);
        for (const listener of this.listeners) listener.enqueue(Buffer.from(`data: ${name}\n\n`));
      },
      name === 'log' ? 5 * GATHER_MS : GATHER_MS,
    ).unref();
  };

  response(): Response {
    let listener: ReadableStreamDefaultController<Uint8Array>;
    const stream = new ReadableStream<Uint8Array>({
      start: (controller) => {
        this.listeners.add((listener = controller));
        controller.enqueue(Buffer.from('retry: 1000\n\n'));
      },
      cancel: () => void this.listeners.delete(listener),
    });
    return new Response(stream, { headers: { 'Content-Type': 'text/event-stream' } });
  }
}
