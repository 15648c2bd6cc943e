import { isWaiting } from '../model/heartbeat.js';

const [PATIENCE_MS, FRAME_MS] = [600, 100];
const FRAMES = '⠋⠙⠹⠸⠼⠴⠦⠧⠇⠏';

/** Shows on one line of a terminal how long a stretch of work has taken, once that is long. */
export function spinner(write: (text: string) => void, now = Date.now) {
  let [since, drawnAt] = [0, 0];
  /** Call it before any other output, which is progress too. */
  function clear(): void {
    if (drawnAt) write('\r\x1b[K');
    since = drawnAt = 0;
  }
  /** A stretch ends when the event loop is free, unless it is waiting. */
  function idle(): void {
    if (!since || !isWaiting()) return clear();
    beat();
    setTimeout(idle, FRAME_MS).unref();
  }
  function beat(): void {
    const time = now();
    if (!since) setImmediate(idle);
    since ||= time;
    if (time - since < PATIENCE_MS || time - drawnAt < FRAME_MS) return;
    drawnAt = time;
    write(`\r${FRAMES[Math.floor(time / FRAME_MS) % FRAMES.length]} Working… ${((time - since) / 1000).toFixed(1)} s`);
  }
  return { beat, clear };
}
