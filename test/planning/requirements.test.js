import fc from 'fast-check';
import { expect, test } from 'vitest';
import { citedBy } from '../../src/planning/requirements/citations.js';
import { rewordedBetween } from '../../src/planning/requirements/pairing.js';
import { requirementsOf } from '../../src/planning/requirements/read.js';
import { seeded } from '../support/arbitraries.js';

const labelsIn = (content, extra) => requirementsOf({ content, extra }).items.map(({ label }) => label);
const KIRO = '### Requirement 1\n\n**User Story:** x\n\n1. WHEN a\n2. WHEN b\n\n### Requirement 2\n\n1. WHEN c';

test.each([
  ['- FR-1: a\n- [x] **AC-1.1** b\n1. NFR-2 c', ['FR-1', 'AC-1.1', 'NFR-2']],
  ['## US1: a\n\n| Id | Text |\n|---|---|\n| REQ-AUTH-01 | b |\n\n**SC-001**: c', ['US1', 'REQ-AUTH-01', 'SC-001']],
  ['- FR-1: a, as\n  FR-2 says\n\n```\n- FR-3: an example\n```\n- [~] FR-4: obsolete\n\n| FR-1 | covered |', ['FR-1']],
  [KIRO, ['1.1', '1.2', '2.1']],
  ['### Requirement: Session expiry\n\nIt SHALL.\n\n#### Scenario: idle', ['Session expiry']],
  ['### User Story 2 - Sign in (P1)\n\nText', ['US2']],
  ['- AUTH-01: a\n- AUTH-02: b\n\nUse SHA-256, as AUTH-03 will say.', ['AUTH-01', 'AUTH-02']],
  ['## Contents\n\n- [SYS-1](#a)\n- [SYS-2](#b)\n\n## SYS-1 Start\n\na\n\n## SYS-2 Stop\n\nb', ['SYS-1', 'SYS-2']],
  ['**FR-R001**\n\nIt shall a.\n\n**FR-R002**\n\nIt shall b.', ['FR-R001', 'FR-R002']],
  ['| Text | Id |\n|---|---|\n| It shall a | SYS-3.1 |\n| It shall b | SYS-3.2 |', ['SYS-3.1', 'SYS-3.2']],
  ['-\u00a0FR\u20111:\u00a0a\n\n- FR-2:\u00a0b', ['FR-1', 'FR-2']],
  ['## Tasks\n\n- T001 a\n- T002 b\n\n## Standards\n\n- RFC-9110: c\n- ISO-8601: d', ['Tasks', 'Standards']],
  ['- 【FR-1】用户可以登录。\n- （FR-2）记录错误。', ['FR-1', 'FR-2']],
  ['Intro\n\n# Title\n## Port\n\n- T-1: UTF-8\n\n## Port\n\nMore', ['(top)', 'Port', 'Port (2)']],
])('the requirements of %j are %j', (body, labels) => expect(labelsIn(body)).toEqual(labels));

test('`labels:` settles which families count', () => {
  const body = '- G1: a\n- G2: b\n- FR-1: c';
  expect(requirementsOf({ content: body }).inDoubt).toEqual(['G1', 'G2']);
  expect(labelsIn(body, { labels: ['G'] })).toEqual(['G1', 'G2']);
});

const LIST = '- FR-001: a\n  - AC-9: nested\n- FR-002: b\n- FR-003: c\n- FR-10: d\n- AC-1: e\n- AC-1.2: f';

test.each([
  [LIST, 'Covers FR-2, AC-1.', ['FR-002', 'AC-1', 'AC-1.2']],
  [LIST, 'FR1', ['FR-001', 'AC-9']],
  [LIST, 'FR-2 to FR-10', ['FR-002', 'FR-003', 'FR-10']],
  [LIST, '**FR-2** to `FR-10`', ['FR-002', 'FR-003', 'FR-10']],
  [LIST, '实现FR-2、FR-3を実装する', ['FR-002', 'FR-003']],
  [LIST, 'FR-2 <!-- such as FR-3 -->\n\n## Out of scope\n\nFR-10\n\n## Also\n\nAC-1.2', ['FR-002', 'AC-1.2']],
  [LIST, 'FR-2..3', ['FR-002', 'FR-003']],
  [LIST, 's-own#FR-2, not s-other#FR-3', ['FR-002']],
  [LIST, 'FR-2\n\n> As FR-3 says', ['FR-002']],
  [KIRO, 'Requirements: 1.2-2.1', ['1.2', '2.1']],
  [KIRO, '_Requirements: 1.2, 2_', ['1.2', '2.1']],
  ['### Requirement: Session expiry\n\nx', 'Build the session expiry.', ['Session expiry']],
])('of %j, %j cites %j', (body, content, labels) =>
  expect(
    citedBy({ title: '', content, tags: [] }, 's-own', requirementsOf({ content: body })).map(({ label }) => label),
  ).toEqual(labels),
);

const LOOKS = [
  (label, text) => `- ${label}: ${text}`,
  (label, text) => `* [x] **${label}**: ${text} ✅`,
  (label, text) => `+ [ ] **${label}:**   ${text.replace('must', '*must*')}`,
  (label, text) => `7. \`${label}\` – ${text.replace(' must', '\n   __must__')}`,
  (label, text) => `\n### ${label} ${text.replaceAll('_', '\\_')} <!-- a hint -->\n\n## Next\n`,
  (label, text) => `\n| ${label} | ${text} |\n`,
];
const REWORDINGS = [
  ['must', 'must not'],
  ['<', '<='],
  ['5', '50'],
  ['-1', '1'],
  ['max_jobs', 'maxjobs'],
  ['2 * n', '2 n'],
  ['hold', '~~hold~~'],
];

test('only a change of words, numbers or signs is a rewording, whatever else changes', () => {
  const look = fc.constantFrom(...LOOKS);
  const item = fc.record({
    before: look,
    after: look,
    change: fc.option(fc.constantFrom(...REWORDINGS), { freq: 2 }),
    place: fc.nat(),
  });
  fc.assert(
    fc.property(fc.array(item, { minLength: 1, maxLength: 8 }), (drawn) => {
      const items = drawn.map((each, n) => ({
        ...each,
        label: `FR-${n + 1}`,
        text: `Queue q${n} must hold < 5 of max_jobs, from -1 to 2 * n.`,
      }));
      const earlier = items.map(({ before, label, text }) => before(label, text));
      const later = items
        .toSorted((a, b) => a.place - b.place)
        .map(({ after, label, text, change }) => after(label, change ? text.replace(...change) : text));
      const flagged = rewordedBetween({ content: earlier.join('\n') }, { content: later.join('\n') }).map(
        ({ label }) => label,
      );
      expect(flagged.sort()).toEqual(items.filter(({ change }) => change).map(({ label }) => label));
    }),
    seeded(300),
  );
});

test('inserting a numbered criterion rewords none of those that it pushes down', () => {
  expect(
    rewordedBetween(
      { content: KIRO },
      { content: KIRO.replace('1. WHEN a\n2. WHEN b', '1. WHEN new\n2. WHEN a\n3. WHEN b') },
    ),
  ).toEqual([]);
});
