import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { Sandbox, legacyIssue, tempFolder } from '../../support/sandbox.js';

test('init is safe to repeat, and works from a subfolder or with -C', async () => {
  const box = await Sandbox.init();
  const id = await box.issue('One');
  await box.commit().ok('init');
  expect(box.dirty()).toBe('');
  expect(await new Sandbox(box.path('issues')).ready()).toEqual([id]);
  expect(await new Sandbox().ok('-C', box.dir, 'ready')).toContain(id);
});

test('create takes every field and link', async () => {
  const box = await Sandbox.init();
  const [spec, a, b] = [await box.spec('Spec'), await box.issue('A'), await box.issue('B')];
  const flags = `-p P1 -a bot --type bug --tags x,y --parent ${a} --implements ${spec} --depends-on ${a} --blocks ${b}`;
  const id = await box.with({ stdin: 'Body\r\n' }).issue('--title', 'C', '--body-file', '-', ...flags.split(' '));
  const shown = await box.show(id);
  expect(shown).toMatchObject({ title: 'C', content: 'Body', priority: 1, assignee: 'bot', tags: ['x', 'y'] });
  expect(shown.ancestors).toMatchObject([{ id: a }]);
  expect(shown.relationships.outgoing.map((link) => link.relationship_type)).toEqual([
    'blocks',
    'depends-on',
    'implements',
  ]);
  expect(await box.ok('show', spec)).toMatch(new RegExp(`implemented by +${id} C`));
  expect((await box.show(spec)).status).toBe('draft');
});

test('update edits tags and text, and an empty value clears a field', async () => {
  const box = await Sandbox.init();
  const id = await box.issue('A', '-d', 'One', '--tags', 'a,b', '-a', 'bot');
  expect(
    await box.json('issue update', id, '--add-tag', 'c', '--remove-tag', 'a', '--append', 'Two', '-a', ''),
  ).toMatchObject({ tags: ['b', 'c'], content: 'One\n\nTwo', assignee: null });
});

test('close keeps its reason and says what is ready now; reopen undoes it', async () => {
  const box = await Sandbox.init();
  const a = await box.issue('A');
  const b = await box.issue('B', '--depends-on', a);
  expect(await box.ok('issue close', a, '--reason', 'Done')).toBe(`Closed ${a} A\nNow ready: ${b} B\n`);
  expect(box.record(a)).toMatchObject({ close_reason: 'Done', closed_at: expect.any(String) });
  await box.ok('issue reopen', a);
  expect(box.record(a)).toMatchObject({ status: 'open', closed_at: null });
});

test('closing several is all or nothing', async () => {
  const box = await Sandbox.init();
  const id = await box.issue('A');
  await box.error('issue close', id, 'i-none');
  expect(await box.ready()).toEqual([id]);
});

test('delete closes or archives; --hard removes, and leaves the links to it', async () => {
  const box = await Sandbox.init();
  const spec = await box.spec('Spec');
  const id = await box.issue('A', '--implements', spec);
  await box.ok('spec delete', spec);
  expect(await box.json('spec list --archived true')).toMatchObject([{ id: spec }]);
  expect(await box.ok('spec delete --hard', spec)).toContain(`now points to nothing: ${id} implements ${spec}`);
  expect([box.fileOf(spec), box.markdown(id)]).toEqual([undefined, expect.stringContaining(spec)]);
  await box.ok('issue delete', id);
  expect(box.record(id).status).toBe('closed');
});

test('links repeat harmlessly, and a cycle is refused with its path', async () => {
  const box = await Sandbox.init();
  const [a, b, c] = [await box.issue('A'), await box.issue('B'), await box.issue('C')];
  await box.ok('link', a, b, '-t', 'blocks');
  await box.ok('link', c, b, '-t', 'blocked-by');
  expect((await box.json('link', b, a, '-t', 'depends-on')).changed).toBe(false);
  expect((await box.error('link', c, a, '-t', 'blocks')).message).toContain(`${a} → ${c} → ${b} → ${a}`);
  await box.ok('link', a, b, '-t', 'parent-child');
  expect((await box.error('link', b, a, '-t', 'parent-child')).code).toBe('cycle');
  await box.ok('unlink', a, b);
  expect([(await box.ready()).sort(), box.record(b).parent_id]).toEqual([[a, b].sort(), null]);
});

test('add-ref writes a mention, which is a link until its text goes', async () => {
  const box = await Sandbox.init();
  const [a, b] = [await box.issue('A'), await box.issue('B', '-d', 'Needs the parser first.')];
  await box.ok('issue add-ref', b, a, '--text', 'parser', '--type', 'blocks');
  expect([(await box.show(b)).content.includes(`parser [[${a}]]`), await box.ready()]).toEqual([true, [a]]);
  expect((await box.error('unlink', b, a)).code).toBe('mention');
  await box.ok('issue update', b, '-d', 'Free');
  expect(await box.ready()).toHaveLength(2);
});

test('lists filter, and say when the limit cut them', async () => {
  const box = await Sandbox.init();
  const a = await box.issue('Apple', '--type', 'bug', '--tags', 'x');
  const b = await box.issue('Pear', '--parent', a, '--depends-on', a, '-d', 'ÉCLAIR');
  const found = async (flags) => (await box.json(`issue list ${flags}`)).map(({ id }) => id);
  for (const flags of ['--type bug', '--tag x', '--ready']) expect(await found(flags)).toEqual([a]);
  for (const flags of [`--parent ${a}`, '--blocked', '-g éclair']) expect(await found(flags)).toEqual([b]);
  expect((await box.run('issues list --limit 1')).err).toContain('Showing 1 of 2');
});

test('an id may be in any case, bare or cut short, and a wrong one suggests near ones', async () => {
  const box = Sandbox.legacy(['i-abc123', 'i-abd456'].map((id) => legacyIssue(id)));
  for (const typed of ['I-ABC123', 'abc123', 'i-abc']) expect((await box.show(typed)).id).toBe('i-abc123');
  expect((await box.error('show ab')).message).toMatch(/i-abc123.*i-abd456/);
  expect((await box.error('show i-abc132')).hint).toContain('Did you mean i-abc123');
});

test('edit runs an editor command with arguments, and never one from a committed file', async () => {
  const box = await Sandbox.init();
  const id = await box.issue('$(touch x) Title', '-d', 'old');
  box.write('config.json', '{"editor": "touch ran"}');
  const editor = `"${process.execPath}" -e "f=process.argv[1];fs.writeFileSync(f,fs.readFileSync(f,'utf8')+'new')"`;
  const { out, err } = await box.with({ env: { VISUAL: editor } }).run('edit', id);
  expect([out, err]).toEqual([`Updated ${id} (content)\n`, expect.stringContaining('is ignored')]);
});

test('config takes dotted keys, and keeps programs out of the committed file', async () => {
  const box = await Sandbox.init();
  await box.ok('config set spec_retrieval.top_n 5');
  await box.ok('config set editor', 'code --wait');
  expect(await box.ok('config get spec_retrieval.top_n')).toBe('5\n');
  expect([box.read('config.json'), box.read('config.local.json')].map((text) => text.includes('code'))).toEqual([
    false,
    true,
  ]);
  expect((await box.error('config set spec_retrieval.top_n many')).code).toBe('bad_config');
});

test('a personal setting stays out of git where the .gitignore did not provide for it', async () => {
  const box = await Sandbox.init();
  box.write('.gitignore', 'cache.db*\n');
  expect((await box.run('config set editor vim')).err).toContain('Added config.local.json');
  box.git('add -A');
  expect(box.git('ls-files')).not.toContain('config.local.json');
  expect((await box.run('config set editor nano')).err).toBe('');
});

test('export and import carry everything to another workspace', async () => {
  const [from, to, folder] = [await Sandbox.init(), await Sandbox.init(), tempFolder()];
  const spec = await from.spec('Spec', '-d', 'Line');
  await from.ok('feedback add', spec, await from.issue('A', '--implements', spec), '-l', 1, '-c', 'Why?');
  await from.ok('export -o', folder);
  await to.ok('import -i', folder);
  expect(await to.json('export --format json')).toEqual(await from.json('export --format json'));
  fs.appendFileSync(path.join(folder, 'issues.jsonl'), '{"id":');
  expect((await to.error('import -i', folder)).message).toContain('issues.jsonl:2');
});

test('templates ship, and the workspace can replace or add to them', async () => {
  const box = await Sandbox.init();
  expect(await box.json('issue create Crash --template bug')).toMatchObject({ type: 'bug', content: /##/ });
  box.write('templates/spike.md', '---\ntags: [spike]\n---\n# {{title}}\n');
  expect(await box.json('issue create $& --template spike')).toMatchObject({ tags: ['spike'], content: '# $&' });
  expect((await box.error('issue create X --template ../config')).hint).toContain('spike');
});
