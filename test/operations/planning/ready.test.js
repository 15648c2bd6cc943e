import { expect, test } from 'vitest';
import { Sandbox, legacyIssue, legacyLink } from '../../support/sandbox.js';

const blocking = (id, others, fields) =>
  legacyIssue(id, { relationships: others.map((other) => legacyLink(id, 'blocks', other)), ...fields });

test('the order is priority, then how much it unblocks, then age', async () => {
  const box = Sandbox.legacy([
    legacyIssue('a-young', { created_at: '2026-06-01' }),
    legacyIssue('b-old'),
    blocking('c-unblocks', ['waiter'], { created_at: '2026-07-01' }),
    legacyIssue('d-urgent', { priority: 0, created_at: '2026-08-01' }),
    legacyIssue('waiter'),
  ]);
  expect(await box.ready()).toEqual(['d-urgent', 'c-unblocks', 'b-old', 'a-young']);
});

test.each([
  [{ status: 'needs_review' }, false],
  [{ status: 'in_progress' }, false],
  [{ status: 'closed' }, true],
  [{ archived: 1 }, true],
])('behind a blocker with %j, ready is %s', async (fields, isReady) => {
  const box = Sandbox.legacy([blocking('a', ['b'], fields), legacyIssue('b')]);
  expect(await box.ready()).toEqual(isReady ? ['b'] : []);
});

test('a spec blocks until it is approved, and is itself listed after the issues', async () => {
  const box = await Sandbox.init();
  const spec = await box.spec('Spec');
  const id = await box.issue('Work', '--depends-on', spec);
  expect(await box.ok('blocked')).toBe(`${id}  P2  Work\n  waits for ${spec} Spec (draft)\n`);
  await box.ok('spec update', spec, '-s', 'approved');
  expect(await box.json('ready')).toMatchObject({ issues: [{ id }], specs: [{ id: spec }] });
});

test('a parent, another kind of link and a link to nothing hold up nothing', async () => {
  const relationships = [legacyLink('b', 'depends-on', 'gone'), legacyLink('b', 'related', 'a')];
  expect(await Sandbox.legacy([legacyIssue('a'), legacyIssue('b', { parent_id: 'a', relationships })]).ready()).toEqual(
    ['b', 'a'],
  );
});

test('a stored blocked status holds until the last blocker closes', async () => {
  const box = Sandbox.legacy([blocking('a', ['c']), blocking('b', ['c']), legacyIssue('c', { status: 'blocked' })]);
  expect((await box.json('blocked')).issues).toMatchObject([{ blocked_by_count: 2, blocked_by_ids: 'a,b' }]);
  await box.ok('issue close a');
  expect(box.record('c').status).toBe('blocked');
  await box.ok('issue close b');
  expect(await box.ready()).toEqual(['c']);
});

test('a cycle that arrives by edit is shown', async () => {
  expect(await Sandbox.legacy([blocking('a', ['b']), blocking('b', ['a'])]).ok('blocked')).toContain('a → b → a');
});

test('status and stats keep the shape of sudocode 0.2', async () => {
  const box = Sandbox.legacy([blocking('a', ['b']), legacyIssue('b'), legacyIssue('c', { status: 'closed' })]);
  const totals = { specs: { total: 0 }, issues: { total: 3, by_status: { open: 2, closed: 1 }, ready: 1, blocked: 1 } };
  expect(await box.json('status')).toMatchObject(totals);
  expect(await box.with({ now: () => new Date('2026-01-06') }).json('stats')).toMatchObject({
    ...totals,
    relationships: { total: 1, by_type: { blocks: 1 } },
    recent_activity: { issues_created: 3 },
  });
});

test('a chain of 10,000 issues overflows nothing', async () => {
  const name = (n) => `i-${String(n).padStart(5, '0')}`;
  const box = Sandbox.legacy(
    Array.from({ length: 10_000 }, (_, n) => blocking(name(n), n < 9999 ? [name(n + 1)] : [])),
  );
  expect(await box.ok('ready')).toContain('unblocks 9999');
  expect((await box.json('plan')).critical_path).toHaveLength(10_000);
  expect(await box.ok('graph')).toContain(name(9999));
  expect((await box.json('doctor')).errors).toBe(0);
  expect((await box.error('link', name(9999), name(0), '-t', 'blocks')).message).toContain('more)');
});
