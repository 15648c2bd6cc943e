import { expect, test } from 'vitest';
import { Transcript } from '../../../src/agents/agent-events.js';

const broken = { type: 'error', severity: 'error', message: 'Invalid stream' };

test.each([
  ['claude', [{ type: 'result', is_error: true, errors: ['Too many turns'] }], 'Too many turns'],
  ['gemini', [broken, { type: 'result', status: 'error' }], 'Invalid stream'],
  ['gemini', [broken, { type: 'result', status: 'success' }], null],
])('the failure of %s is read from its events', (dialect, events, error) => {
  const said = new Transcript(dialect);
  for (const event of events) said.read(JSON.stringify(event));
  expect(said.error).toBe(error);
});
