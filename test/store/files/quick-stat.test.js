import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { ROOT, tempFolder } from '../../support/sandbox.js';

test("the scan's stat agrees with Node's own, in a process with no flags", () => {
  const folder = tempFolder();
  const names = ['fïle', 'link', '.', 'missing'];
  fs.writeFileSync(path.join(folder, 'fïle'), 'text');
  fs.symlinkSync('.', path.join(folder, 'link'));
  const script = path.join(tempFolder(), 'stat.mjs');
  const source = `import { quickStat } from ${JSON.stringify(path.join(ROOT, 'dist/store/files/quick-stat.js'))};
    const of = (name, values = new Float64Array(4)) => [quickStat('.')(name, values, 0), ...values];
    console.log(JSON.stringify(${JSON.stringify(names)}.map((name) => of(name))));`;
  fs.writeFileSync(script, source);
  const { stdout, stderr } = spawnSync(process.execPath, [script], { cwd: folder, encoding: 'utf8' });
  const expected = names.map((name) => {
    const stats = fs.lstatSync(path.join(folder, name), { throwIfNoEntry: false });
    return stats
      ? [name === '.' ? 'folder' : 'file', stats.size, stats.mtimeMs, stats.ctimeMs, stats.ino]
      : [null, 0, 0, 0, 0];
  });
  expect([JSON.parse(stdout), stderr]).toEqual([expected, '']);
});
