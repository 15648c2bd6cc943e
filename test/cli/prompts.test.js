import { expect, test } from 'vitest';
import { Sandbox } from '../support/sandbox.js';
import { hasTmux, inTerminal } from '../support/terminal.js';

test.runIf(hasTmux())('the built program asks on a real terminal', async () => {
  const box = await Sandbox.init();
  const terminal = inTerminal(box, `delete --hard ${await box.issue('Mistake')}`);
  await terminal.shows('for good?');
  terminal.press('y', 'Enter');
  await terminal.shows('ended with 0');
  expect(await box.titles()).toEqual([]);
});
