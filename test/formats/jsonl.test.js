import fc from 'fast-check';
import { expect, test } from 'vitest';
import { JsonlFile } from '../../src/formats/jsonl-file.js';
import { readLine, toRecord } from '../../src/formats/jsonl.js';
import { entity, entityOf, entityWith, seeded } from '../support/arbitraries.js';
import { legacyIssue } from '../support/sandbox.js';

const derived = { updatedAt: null, find: () => ({ kind: 'issue', uuid: 'u' }) };
const lineOf = (each, previous) => JSON.stringify(toRecord(each, derived, previous));

test('entity -> JSONL -> entity is the identity', () => {
  fc.assert(
    fc.property(entity, (each) => {
      expect(readLine(lineOf(each), each.kind).entity).toEqual(each);
    }),
    seeded(500),
  );
});

test('any line can be respelled into any entity', () => {
  fc.assert(
    fc.property(entityOf('issue'), entityOf('issue'), (before, after) => {
      expect(readLine(lineOf(after, readLine(lineOf(before), 'issue')), 'issue').entity).toEqual(after);
    }),
    seeded(300),
  );
});

test('a change respells only its own key', () => {
  const line = JSON.stringify(legacyIssue('i-1', { external_links: [{ url: 'x' }] }));
  const reading = readLine(line, 'issue');
  expect(lineOf({ ...reading.entity, priority: 0 }, reading)).toBe(line.replace('"priority":2', '"priority":0'));
});

test('a link that only a mention makes is marked, and is not stored', () => {
  const line = lineOf(entityWith({ content: 'After [[i-2]]{ blocks }' }));
  expect(JSON.parse(line).relationships).toMatchObject([{ to: 'i-2', type: 'depends-on', mention: true }]);
  expect(readLine(line, 'issue').entity.links).toEqual([]);
});

test('reads a line that an agent wrote with no tool', () => {
  const line =
    '{"id":"ISS-1","title":"T","priority":"high","implements":"S-1","blocks":["ISS-5"],"created":"2026-02-26"}';
  expect(readLine(line, 'issue').entity).toMatchObject({
    priority: 1,
    created_at: '2026-02-26T00:00:00.000Z',
    links: [
      { type: 'blocks', to: 'ISS-5' },
      { type: 'implements', to: 'S-1' },
    ],
  });
});

test('a new line goes in id order, and no other byte moves', () => {
  const file = new JsonlFile(Buffer.from('{"id":"a"}\r\n\r\n{"id": "c"}'));
  file.insert('b', '{"id":"b"}');
  file.insert('d', '{"id":"d"}');
  expect(file.toBuffer().toString()).toBe('{"id":"a"}\r\n\r\n{"id":"b"}\r\n{"id": "c"}\r\n{"id":"d"}\r\n');
});
