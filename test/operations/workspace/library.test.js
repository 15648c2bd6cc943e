import { expect, test } from 'vitest';
import * as library from '../../../dist/index.js';
import { Sandbox, setField, tempFolder } from '../../support/sandbox.js';

test('the library exports only what we support for good', () => {
  expect(Object.keys(library).sort()).toEqual(['SudocodeError', 'createAnchor', 'locateAnchor', 'openWorkspace']);
});

test('a program can work a workspace, and sees edits made beside it', async () => {
  const box = await Sandbox.init();
  const workspace = library.openWorkspace(box.dir);
  const spec = await workspace.create('spec', { title: 'Spec', content: 'One\nTwo' });
  const first = await workspace.create('issue', { title: 'First', links: [{ type: 'implements', to: spec.id }] });
  const second = await workspace.create('issue', { title: 'Second' });
  await workspace.link(first.id, second.id, 'blocks');
  expect(await workspace.ready()).toMatchObject([{ id: first.id }]);
  expect(await workspace.claim(undefined, 'bot')).toMatchObject({ id: first.id, assignee: 'bot' });
  expect((await workspace.release(first.id)).status).toBe('open');
  await workspace.addFeedback({ target: spec.id, issue: first.id, text: 'Two', content: 'Why?' });
  expect(await workspace.listFeedback()).toMatchObject([{ location: { line: 2 } }]);
  await workspace.unlink(first.id, second.id);
  await workspace.update(first.id, { status: 'closed' });
  box.edit(second.id, setField('title', 'Edited'));
  expect(await workspace.list('issue', { ready: true })).toMatchObject([{ title: 'Edited' }]);
  await expect(workspace.get('i-none')).rejects.toBeInstanceOf(library.SudocodeError);
});

test('outside a workspace it says how to make one', () => {
  expect(() => library.openWorkspace(tempFolder())).toThrow(expect.objectContaining({ code: 'no_workspace' }));
});
