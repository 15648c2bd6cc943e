import { setImmediate } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { spinner } from '../../src/cli/spinner.js';
import { onBeat, waitFor } from '../../src/model/heartbeat.js';

test('only a long stretch of work shows, and its line is wiped when it ends', async () => {
  let [time, shown] = [1000, ''];
  const { beat, clear } = spinner(
    (text) => (shown += text),
    () => time,
  );
  const work = (...steps) => steps.forEach((step) => ((time += step), beat()));
  work(0, 300);
  await setImmediate();
  work(5000, 300);
  clear();
  expect(shown).toBe('');
  work(0, 700, 10, 500);
  await setImmediate();
  expect(shown.replace(/[⠀-⣿]/g, '*')).toBe('\r* Working… 0.7 s\r* Working… 1.2 s\r\x1b[K');
});

test('a wait for another program shows too, until it is over', async () => {
  let [time, shown, finish] = [1000, '', null];
  const { beat } = spinner(
    (text) => (shown += text),
    () => time,
  );
  onBeat(beat);
  const waited = waitFor(new Promise((resolve) => (finish = resolve)));
  await setImmediate();
  time += 900;
  await expect.poll(() => shown).toMatch(/Working… 0\.9 s$/);
  finish('answer');
  expect(await waited).toBe('answer');
  await expect.poll(() => shown.endsWith('\r\x1b[K')).toBe(true);
});
