import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { readFindings } from '../../../src/planning/review-findings.js';
import { Sandbox, replacing } from '../../support/sandbox.js';
import { addScript, startWorktree, writeCode } from '../../support/work.js';

const says = (...findings) =>
  `cat > "$NOTES/input"; echo '${JSON.stringify({ findings: findings.map(([severity, line, text, file]) => ({ severity, line, text, file })) })}'`;

async function withReviewers(scripts) {
  const box = await Sandbox.init();
  const lines = Array.from({ length: 20 }, (_, n) => `Requirement number ${n + 1} of the spec.`);
  const spec = await box.spec('Spec', '-d', `${lines.join('\n')}\n## Acceptance criteria\n- It is quick`);
  const reviewers = {};
  for (const [name, script] of Object.entries(scripts))
    reviewers[name] = await addScript(box, `reviewers.${name}`, script);
  const review = async (...args) => {
    const { code, out } = await box.run('review --json', ...args);
    return { code, ...JSON.parse(out) };
  };
  return { box, spec, reviewers, review };
}

test('findings on one problem are grouped, anchored, and stored once', async () => {
  const { box, spec, review } = await withReviewers({
    a: says(
      ['P2', 3, 'The timeout is not stated.'],
      ['P3', 4, 'Spelling mistake.'],
      ['P2', 15, 'No timeout here either.'],
    ),
    b: says(['P1', 7, 'Which timeout applies?']),
  });
  const result = await review(spec);
  expect(result).toMatchObject({ code: 1, verdict: 'request_changes', stored: 3 });
  expect(result.groups[0].findings).toMatchObject([
    { reviewer: 'b', severity: 'P1', text: 'Which timeout applies?' },
    { reviewer: 'a', severity: 'P2', text: 'The timeout is not stated.' },
  ]);
  const feedback = await box.json('feedback list');
  expect(feedback.map((item) => `${item.location.line} ${item.feedback_type}`)).toEqual([
    '4 comment',
    '7 request',
    '15 suggestion',
  ]);
  await box.ok('feedback dismiss', feedback[0].id);
  box.edit(spec, replacing(/^Requirement number 1 /m, 'New\n'.repeat(9) + '$&'));
  await addScript(box, 'reviewers.a', says(['P2', 12, 'A timeout is never stated.'], ['P3', 13, 'Spelling mistake.']));
  await addScript(box, 'reviewers.b', says(['P1', 16, 'Which timeout applies?']));
  expect([(await review(spec)).stored, (await box.json('feedback list --status all')).length]).toEqual([0, 3]);
});

test('a finding about a file of code is not anchored in the spec, under whatever name that goes', async () => {
  const { box, spec, review } = await withReviewers({});
  fs.writeFileSync(path.join(box.dir, 'app.js'), 'code');
  const own = `.sudocode/specs/${spec}_spec.md`;
  const findings = [
    ['P2', 1, 'The code differs.', 'app.js'],
    ['P2', 9, 'Vague.', 'spec.md'],
    ['P2', 18, 'Unclear.', own],
  ];
  await addScript(box, 'reviewers.a', says(...findings));
  expect(fs.existsSync(path.join(box.dir, own))).toBe(true);
  await review(spec);
  const feedback = await box.json('feedback list');
  expect(Object.fromEntries(feedback.map((item) => [item.content, item.location?.line ?? null]))).toEqual({
    'app.js:1\nP2 (a): The code differs.': null,
    'P2 (a): Vague.': 9,
    'P2 (a): Unclear.': 18,
  });
});

test('a reviewer that does not answer is unavailable, and never approves', async () => {
  const { box, spec, review } = await withReviewers({
    fine: says(),
    lesser: says(['P2', 999, 'Beyond the end']),
    failing: 'echo []; exit 1',
    chatty: 'echo Looks good to me',
    hung: 'sleep 600',
  });
  await box.ok('config set reviewers.hung.timeout 0.2');
  await box.ok('config set reviewers.missing.command ["./no-such-program"]');
  const result = await review(spec);
  expect([result.code, result.verdict]).toEqual([0, 'comment']);
  expect(result.reviewers.filter(({ available }) => available).map(({ name }) => name)).toEqual(['fine', 'lesser']);
  expect((await review(spec, '--reviewer', 'fine', 'unknown')).verdict).toBe('approve');
  expect(await box.error('review', spec, '--reviewer', 'failing', 'hung')).toMatchObject({
    exit: 1,
    code: 'no_review',
  });
});

test("an issue is reviewed on its worktree's diff, with its acceptance criteria", async () => {
  const { box, spec, reviewers, review } = await withReviewers({ a: says(['P0', 1, 'Leaks', 'a.js']) });
  const id = await box.issue('Work', '--implements', spec);
  const tree = await startWorktree(box.commit(), id);
  expect((await box.error('review', id)).code).toBe('no_changes');
  writeCode(tree, 'a.js', 'leak();\n');
  expect([(await review(id)).stored, (await review(id)).stored]).toEqual([1, 0]);
  expect(reviewers.a.read('input')).toMatch(/It is quick.*\+leak\(\);/s);
  await box.ok('worktree merge', id);
  expect(await box.json('feedback list')).toMatchObject([
    { to_id: id, content: 'a.js:1\nP0 (a): Leaks', location: null },
  ]);
});

test.each([
  ['Here you go:\n```json\n[{"severity": "p2", "text": "x"}]\n```\nBye', 1],
  ['Thinking...\n{\n"findings": [\n{"severity": 1, "line": "3", "text": "x"}\n]}\nDone.', 1],
  ['[{"severity": "high", "text": "x"}]', undefined],
  ['{"error": "no credit"}', undefined],
  ['', undefined],
])('the answer %j has %s findings', (output, count) => {
  expect(readFindings('a', output)?.length).toBe(count);
});
