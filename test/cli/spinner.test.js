import { setImmediate } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { spinner } from '../../src/cli/spinner.js';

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
