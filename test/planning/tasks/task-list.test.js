import { expect, test } from 'vitest';
import { tasksIn } from '../../../src/planning/tasks/task-list.js';

const read = (...lines) => tasksIn(lines.join('\n'));
const titles = (...lines) => read(...lines).tasks.map(({ title }) => title);

test('every section counts, unless one is the task list; what is left out is named', () => {
  expect(
    titles('## Backend', '- [ ] A', '## Cleanup tasks', '- [ ] B', '## Phase 3: Acceptance testing', '- [ ] C'),
  ).toEqual([...'ABC']);
  expect(read('## Risks', '- [ ] A', '## Tasks', '- [ ] B', '## Acceptance criteria', '- [ ] C')).toMatchObject({
    tasks: [{ title: 'B' }],
    skipped: [2],
  });
  expect(read('### Task 1: A', '- [ ] inside', '## Later', '- [ ] B').skipped).toEqual([4]);
});

test('a first word that only looks like a label stays in the title', () => {
  const whole = ['UTF-8 support', 'SHA-256 checksums', '2.0 release notes', 'Retry (depends on the weather)'];
  expect(titles(...whole.map((title) => `- [ ] ${title}`))).toEqual(whole);
});

test.each([
  ['make a', ['make a'], ''],
  ['Run `a`, then `b`.', ['a', 'b'], ''],
  ['`a` then check `README.md` exists', ['a'], 'Verify: `a` then check `README.md` exists'],
  ['Open the page and look', [], 'Verify: Open the page and look'],
  ['\n```sh\ncd a\nmake\n```', ['cd a\nmake'], ''],
])('Verify: %j runs %j', (value, commands, body) => {
  expect(read('### T-1: A', `Verify: ${value}`).tasks).toMatchObject([{ commands, body }]);
});

test('reads the spellings that planning tools write', () => {
  const { tasks } = read(
    '- [ ] T001 [P] A title that is',
    '  wrapped',
    '  Blocked by: None - can start now',
    '- [ ] T002 B (depends on T001)',
    '- [ ] 2. C',
    '- [ ] 2.1 D',
    '  **Blocked by:** T002 | **Files:** a.ts | **Verify:** `a | b`',
  );
  expect(tasks).toMatchObject([
    { title: 'A title that is wrapped', blockedBy: [], body: '' },
    { title: 'B', blockedBy: ['T001'] },
    { title: 'C' },
    { parent: { title: 'C' }, blockedBy: ['T002'], files: ['a.ts'], commands: ['a | b'] },
  ]);
});
