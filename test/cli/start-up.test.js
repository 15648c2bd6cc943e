import { execFileSync } from 'node:child_process';
import path from 'node:path';
import v8 from 'node:v8';
import { expect, test } from 'vitest';
import { asLongWork } from '../../src/store/long-work.js';
import { ROOT, Sandbox } from '../support/sandbox.js';

test.each(['ready', 'issue create Another', 'search text'])('`%s` runs from stored bytecode', async (command) => {
  const box = await Sandbox.init();
  await box.issue('Text');
  const program = `
    const { main, parts } = require(${JSON.stringify(path.join(ROOT, 'bin', 'load-bundle.js'))}).loadBundle();
    main(process.argv.slice(1)).then(() => console.log([...parts.values()].map(({ script }) => script.cachedDataRejected).join()));`;
  const output = execFileSync(process.execPath, ['-e', program, ...command.split(' ')], { cwd: box.dir });
  expect(output.toString()).toMatch(/\nfalse(,false)+\n$/);
});

test("long work leaves V8's flags as they were, also when it fails", () => {
  const usual = v8.cachedDataVersionTag();
  expect(asLongWork(v8.cachedDataVersionTag)).not.toBe(usual);
  expect(() => asLongWork(() => JSON.parse(''))).toThrow(SyntaxError);
  expect(v8.cachedDataVersionTag()).toBe(usual);
});
