import { expect, test } from 'vitest';
import { Sql } from '../../src/store/cache/sqlite.js';
import { Sandbox, legacyIssue } from '../support/sandbox.js';

// These hold for whichever engine this Node gets. CI runs them on each.

test('every kind of value comes back as it went in, in the order asked for', () => {
  const values = ['a\0b', '\0', '', '00ff', 'é😀', '\ufeffmark', Buffer.from([0, 255]), 7, 0.5, null];
  const sql = new Sql(':memory:');
  sql.exec('CREATE TABLE kept (n, value)');
  sql.insertAll('INSERT INTO kept', [...values.entries()].reverse());
  const query = 'SELECT value FROM kept ORDER BY n LIMIT ?';
  expect(sql.column(query, 99)).toEqual(values);
  expect([...sql.each(`${query} OFFSET 0`, 99)]).toEqual(values.map((value) => ({ value })));
  expect(sql.get('SELECT * FROM kept WHERE value = ?', 'a\0b')).toEqual({ n: 0, value: 'a\0b' });
  sql.close();
});

test('a body with a NUL in it is found, and outlives a change of its issue', async () => {
  const box = Sandbox.legacy([legacyIssue('i-1', { content: 'before\0after' })]);
  await box.ok('issue update i-1 --priority 0');
  expect((await box.json('issue show i-1')).content).toBe('before\0after');
  expect(await box.ok('search after')).toContain('i-1');
});
