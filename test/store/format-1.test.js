import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { ROOT, Sandbox } from '../support/sandbox.js';

// Users have stored workspaces like this one. Never regenerate it: a later format gets a fixture of its own.
const FROZEN = path.join(ROOT, 'fixtures', 'format-1');
const expected = JSON.parse(fs.readFileSync(path.join(FROZEN, 'expected.json'), 'utf8'));

function opened(...without) {
  const box = Sandbox.repo();
  fs.cpSync(path.join(FROZEN, 'workspace'), box.path('.'), { recursive: true });
  for (const name of without) box.remove(name);
  return box;
}

test('a format-1 workspace opens whole, and unchanged', async () => {
  const box = opened().commit();
  expect(await box.json('export --format json')).toMatchObject(expected.records);
  expect(await box.json('feedback list --status all')).toMatchObject(expected.feedback);
  expect(await box.ready()).toEqual(expected.ready);
  expect([(await box.run('sync --status')).code, box.dirty()]).toEqual([0, '']);
});

test('its markdown alone says all that its JSONL does', async () => {
  const facts = (records) => records.map(({ updated_at, ...rest }) => rest);
  const { specs, issues } = await opened('issues.jsonl', 'specs.jsonl').json('export --format json');
  expect([specs, issues]).toMatchObject([facts(expected.records.specs), facts(expected.records.issues)]);
});
