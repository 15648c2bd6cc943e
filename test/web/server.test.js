import fs from 'node:fs';
import net from 'node:net';
import { expect, onTestFinished, test } from 'vitest';
import { LIMITS } from '../../src/model/limits.js';
import { serve } from '../support/board.js';
import { statusOf } from '../support/http.js';
import { Sandbox, replacing } from '../support/sandbox.js';
import { readCode, startWorktree, writeCode } from '../support/work.js';

const JSON_TYPE = { 'Content-Type': 'application/json' };

async function served() {
  const box = await Sandbox.init();
  const id = await box.issue('Work', '-d', 'one\ntwo\nthree');
  const { url } = await serve(box.commit());
  const call = async (method, path, body) =>
    (await fetch(`${url}/api${path}`, { method, headers: JSON_TYPE, body: JSON.stringify(body) })).json();
  return { box, id, url, call };
}

test('it answers only to this machine, and takes writes only as same-origin JSON', async () => {
  const { box, url } = await served();
  const post = (headers, body = '{"kind":"issue","title":"Hostile"}') =>
    statusOf(`${url}/api/entities`, { method: 'POST', headers, body });
  expect(await statusOf(url, { headers: { Host: 'example.com' } })).toBe(403);
  for (const Origin of ['http://example.com', 'null', 'http://127.0.0.1:1'])
    expect(await post({ ...JSON_TYPE, Origin })).toBe(403);
  expect(await post({ ...JSON_TYPE, 'Sec-Fetch-Site': 'cross-site' })).toBe(403);
  expect(await post({ 'Content-Type': 'text/plain' })).toBe(415);
  expect(await post(JSON_TYPE, '{')).toBe(400);
  expect(await post({ ...JSON_TYPE, 'Content-Length': LIMITS.requestBytes + 1 })).toBe(413);
  expect(await statusOf(`${url}/assets/..%2f..%2fpackage.json`, {})).toBe(404);
  expect((await fetch(url)).headers.get('Content-Security-Policy')).toMatch(/^default-src 'none'; script-src 'self';/);
  expect(box.dirty()).toBe('');
});

test('merging takes a request with no body, as release 1.2 did', async () => {
  const { box, id, call } = await served();
  writeCode(await startWorktree(box, id), 'code', 'work');
  expect(await call('POST', `/entities/${id}/merge`)).toMatchObject({ removed: true });
  expect(readCode(box, 'code')).toBe('work');
});

test('it takes the next free port, unless one was asked for', async () => {
  const box = await Sandbox.init();
  const [first, second] = [await serve(box, '--json'), await serve(box, '--json')].map(({ out }) =>
    Number(new URL(JSON.parse(out).url).port),
  );
  expect([first >= 3000, second > first]).toEqual([true, true]);
  const taken = net.createServer().listen(0, '127.0.0.1');
  onTestFinished(() => taken.close());
  await expect.poll(() => taken.listening).toBe(true);
  expect((await box.start('server -p', taken.address().port).done).err).toContain('is in use');
});

test('--open starts the browser on its address', async () => {
  const box = await Sandbox.init();
  writeCode(box, 'browser', '#!/bin/sh\necho "$1" > opened');
  fs.chmodSync(box.path('../browser'), 0o755);
  const { url } = await serve(box.with({ env: { BROWSER: './browser' } }), '--open', '-p', 0);
  await expect.poll(() => box.exists('../opened') && box.read('../opened')).toBe(`${url}\n`);
});

test('saving markdown keeps the encoding and line endings, and unchanged text changes no byte', async () => {
  const { box, id, call } = await served();
  const file = box.path(box.fileOf(id));
  const bytes = (text) => Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`, 'utf16le');
  const base = box.markdown(id);
  fs.writeFileSync(file, bytes(base));
  const { ino } = fs.statSync(file);
  expect(await call('GET', `/entities/${id}/markdown`)).toEqual({ text: base });
  expect(await call('PUT', `/entities/${id}/markdown`, { base, text: base })).toMatchObject({ changed: false });
  expect(fs.statSync(file).ino).toBe(ino);
  const text = base.replace('two', 'zwö');
  await call('PUT', `/entities/${id}/markdown`, { base, text });
  expect([fs.readFileSync(file).equals(bytes(text)), box.record(id).content]).toEqual([true, 'one\nzwö\nthree']);
});

test('markdown that cannot be read, or that changes the id, is not saved', async () => {
  const { box, id, call } = await served();
  const base = box.markdown(id);
  const refusal = async (change) =>
    (await call('PUT', `/entities/${id}/markdown`, { base, text: change(base) })).error.message;
  expect(await refusal(replacing('priority: 2', 'priority: urgnet'))).toMatch(/^Line 5: "urgnet"/);
  expect(await refusal(replacing(id, 'i-other'))).toContain(`must keep "id: ${id}"`);
  expect(box.dirty()).toBe('');
});

test('a comment lands on the line that was clicked, though the text has moved since', async () => {
  const { box, id, call } = await served();
  box.edit(id, replacing('one', 'zero\none'));
  const item = await call('POST', `/entities/${id}/feedback`, { line: 2, seen: 'one\ntwo\nthree', content: 'Here' });
  expect(item.location).toMatchObject({ line: 3, text: 'two' });
});

test('it works on when the cache is deleted or damaged under it', async () => {
  const { box, id, call } = await served();
  for (const harm of [() => box.dropCache(), () => box.write('cache.db', 'rubbish'.repeat(999))]) {
    harm();
    expect((await call('GET', '/board')).columns[0].cards).toMatchObject([{ id }]);
  }
});

test('Undo neither closes a cycle nor removes what others link to', async () => {
  const box = await Sandbox.init();
  const first = await box.issue('First');
  const second = await box.issue('Second');
  await box.ok('link', first, second, '-t', 'blocks');
  const { url } = await serve(box);
  const post = (path, body = {}) =>
    fetch(`${url}/api${path}`, {
      method: 'POST',
      headers: { 'Content-Type': 'application/json' },
      body: JSON.stringify(body),
    });
  const unlinked = await post(`/entities/${first}/unlink`, { to: second, type: 'blocks' });
  const created = await post('/entities', { kind: 'spec', title: 'New' });
  await box.ok('link', second, first, '-t', 'blocks');
  await box.issue('Third', '--implements', (await created.json()).id);
  const refusal = async (write) =>
    (await (await post(`/undo/${write.headers.get('Sudocode-Undo')}`)).json()).error?.code;
  expect([await refusal(unlinked), await refusal(created)]).toEqual(['cycle', 'changed_meanwhile']);
});
