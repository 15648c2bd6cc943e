import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { cliReference } from '../scripts/cli-reference.js';
import { BIN, ROOT, Sandbox, tempFolder } from './support/sandbox.js';

const read = (name) => fs.readFileSync(path.join(ROOT, name), 'utf8');
const PAGES = [
  'README.md',
  ...fs.readdirSync(path.join(ROOT, 'docs')).flatMap((name) => (name.endsWith('.md') ? `docs/${name}` : [])),
];

test('the command reference is current (npm run docs)', async () => {
  expect(read('docs/cli.md')).toBe(await cliReference());
});

test("the guide's commands take an idea to a finished spec", async () => {
  const [cwd, folder] = [tempFolder(), tempFolder()];
  fs.symlinkSync(BIN, path.join(folder, 'sudocode'));
  const script = [...read('docs/guide.md').matchAll(/^```sh\n(.*?)^```$/gms)].map(([, block]) => block).join('');
  const env = { ...process.env, PATH: folder + path.delimiter + process.env.PATH };
  expect(spawnSync('bash', ['-ec', script], { cwd, env, encoding: 'utf8' })).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(
      /Taken elsewhere.*CONFLICT.*Resolved 2 files.*AC-2 changed.*greet someone\? → Greet the world.*- Greet without a name/s,
    ),
  });
  const box = new Sandbox(path.join(cwd, 'mine'));
  expect(await box.json('spec progress')).toMatchObject([{ status: 'completed', issues: { done: 2, total: 2 } }]);
  expect([(await box.show('s-greet')).tags, box.dirty()]).toEqual([['cli', 'friendly', 'small'], '']);
});

test('the demo shows feedback moving, a conflict resolved, a question answered, and a spec that drifts', () => {
  const env = { ...process.env, TMPDIR: tempFolder() };
  const { status, stdout } = spawnSync(process.execPath, [path.join(ROOT, 'scripts', 'demo.js')], {
    env,
    encoding: 'utf8',
  });
  expect([status, stdout]).toEqual([
    0,
    expect.stringMatching(
      / 17 │ - FR-2.* 21 │ - FR-2.*CONFLICT.*Resolved 2 files.*It asks.*Merged and closed.*FR-2 changed/s,
    ),
  ]);
});

test.each(PAGES)('the links of %s lead somewhere', (page) => {
  const links = [...read(page).matchAll(/\]\((?!https?:)([^)#]+)/g)].map(([, target]) => target);
  expect(links.filter((target) => !fs.existsSync(path.join(ROOT, path.dirname(page), target)))).toEqual([]);
});
