import { expect, test } from 'vitest';
import { Sandbox } from '../../support/sandbox.js';

test('a mention that a stored link outranks is only a reference, and storing it too is a cycle', async () => {
  const box = await Sandbox.init();
  const [a, b] = [await box.issue('A'), await box.issue('B')];
  box.edit(b, (text) => `${text}[[${a}]]{ blocks }\n`);
  await box.ok(`link ${a} ${b} --type depends-on`);
  expect((await box.json('graph')).edges).toContainEqual({ from: b, to: a, type: 'references' });
  expect((await box.run(`link ${b} ${a} --type depends-on`)).err).toContain('would close a cycle');
  expect(await box.ready()).toEqual([b]);
});
