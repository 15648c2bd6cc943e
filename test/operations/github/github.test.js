import fs from 'node:fs';
import { describe, expect, onTestFinished, test } from 'vitest';
import { mockGitHub } from '../../support/github.js';
import { hasProgram } from '../../support/programs.js';
import { Sandbox, tempFolder } from '../../support/sandbox.js';
import { addFields, addScript, startWorktree, writeCode } from '../../support/work.js';

async function connected() {
  const [github, remote] = [await mockGitHub(), new Sandbox()];
  onTestFinished(github.close);
  const box = (await Sandbox.init()).with({ env: { ...process.env, ...github.env, GH_CONFIG_DIR: tempFolder() } });
  remote.git('init -q --bare');
  box.git('remote add origin', remote.dir);
  return { box, github, remote };
}

describe.runIf(hasProgram('gh'))('with the real gh', () => {
  test('text that gh prints differently survives pushes and pulls, and an edited comment follows', async () => {
    const { box, github } = await connected();
    const line = String.raw`Strip "\u001b[31m" and \u0000.`;
    const id = await box.issue('Colours', '-d', line);
    await box.ok('github push', id);
    await box.ok('issue update', id, '--append', 'Ours.');
    await box.ok('github push', id);
    github.issues[0].body = `Theirs.\n\n${github.issues[0].body}`;
    github.issues[0].comments = 1;
    for (const body of ['Port 80', 'Port 443']) {
      github.lists.set('/issues/1/comments', [{ id: 5, body }]);
      await box.ok('github pull');
    }
    expect(box.record(id).content).toBe(`Theirs.\n\n${line}\n\nOurs.`);
    expect(await box.json('feedback list')).toMatchObject([{ content: 'Port 443' }]);
  });

  test('in a fork nothing is sent until a repository is chosen, and then it is named', async () => {
    const { box, github } = await connected();
    const fork = box.with({ env: { ...process.env, ...github.env, GH_REPO: '', GH_CONFIG_DIR: tempFolder() } });
    box.git('remote set-url origin http://github.localhost/me/app.git');
    box.git('remote add upstream http://github.localhost/acme/app.git');
    const id = await box.issue('Private');
    expect((await fork.run('github push', id)).err).toContain('gh repo set-default');
    box.git('config remote.upstream.gh-resolved base');
    expect([await fork.ok('github push --dry-run', id), github.issues]).toEqual([
      expect.stringContaining('acme/app'),
      [],
    ]);
  });

  test('a push names what is refused and goes on, and does not list a long history', async () => {
    const { box, github } = await connected();
    for (let n = 0; n < 250; n++) github.addIssue({ title: 'Old', created_at: '2020-01-01T00:00:00Z' });
    const [long, first] = [await box.issue('x'.repeat(300)), await box.issue('First')];
    const child = await box.issue('Child', '--parent', await box.issue('Parent', '--depends-on', first));
    const ids = [long, first, box.record(child).parent_id, child];
    expect((await box.run('github push --dry-run', long)).out).toContain('over GitHub');
    let lists = 0;
    github.intercept = (method, path) => {
      lists += Number(method === 'GET' && path === '/issues');
      return path.includes('dependencies') ? [404] : null;
    };
    const { code, out } = await box.run('github push', ...ids);
    expect([code, out.match(/Refused/g).length, lists]).toEqual([1, 2, 1]);
    expect(github.listAt('/issues/252/sub_issues')).toEqual([{ id: 1253 }]);
  });

  test('a push that fails halfway, even after GitHub made the issue, is finished by the next with no twin', async () => {
    const { box, github } = await connected();
    const spec = await box.spec('Feature');
    const parent = await box.issue('Parent', '--implements', spec, '--tags', 'api');
    const first = await box.issue('First $(touch x)', '--parent', parent);
    await box.ok('link', await box.issue('Second', '--parent', parent), first, '--type', 'depends-on');
    await box.ok('issue close', first);
    expect((await box.json('github push --dry-run', spec)).issues).toHaveLength(3);
    expect(github.issues).toEqual([]);
    github.intercept = (method, _, handle) =>
      method === 'POST' && github.issues.length === 1 ? (handle(), [502]) : null;
    expect((await box.run('github push', spec)).code).toBe(1);
    github.intercept = () => null;
    await box.ok('github push', spec);
    expect(github.issues).toMatchObject([
      { labels: [{ name: 'api' }] },
      { title: 'First $(touch x)', state: 'closed' },
      { state: 'open' },
    ]);
    expect(await box.ok('github push', spec)).toContain('0 of 3');
    expect([github.listAt('/issues/1/sub_issues'), github.listAt('/issues/3/dependencies/blocked_by')]).toEqual([
      [{ id: 1002 }, { id: 1003 }],
      [{ id: 1002 }],
    ]);
  });

  test('fields merge three-way, and one that both changed waits for a choice', async () => {
    const { box, github } = await connected();
    const id = await box.issue('Title', '-d', 'Body', '--tags', 'a,b');
    await box.ok('github push', id);
    await box.ok('issue update', id, '-d', 'Ours', '--remove-tag', 'a');
    Object.assign(github.issues[0], { title: 'Theirs', labels: ['a', 'b', 'c'].map((name) => ({ name })) });
    await box.ok('github push', id);
    await box.ok('github pull');
    expect(await box.json('show', id)).toMatchObject({ title: 'Theirs', content: 'Ours', tags: ['b', 'c'] });
    expect(github.issues[0]).toMatchObject({
      title: 'Theirs',
      body: expect.stringMatching(/^Ours/),
      labels: [{ name: 'b' }, { name: 'c' }],
    });
    await box.ok('issue update', id, '--title', 'Mine');
    github.issues[0].title = 'Yours';
    expect([(await box.run('github pull')).code, (await box.run('github push', id)).code, await box.titles()]).toEqual([
      1,
      1,
      ['Mine'],
    ]);
    await box.ok('github push --force', id);
    expect(github.issues[0].title).toBe('Mine');
  });

  test('what GitHub ignores of a push is not lost by the next pull, and a transferred issue is refused', async () => {
    const { box, github } = await connected();
    const id = await box.issue('Line\u2028break', '--tags', 'api');
    github.dropsLabels = true;
    await box.ok('issue close', id);
    await box.ok('github push', id);
    await box.ok('issue close --wont-do', id);
    await box.ok('github push', id);
    await box.ok('github pull');
    expect(await box.json('show', id)).toMatchObject({ tags: ['api'], closed_as: 'wont_do' });
    github.issues[0].repository_url += '-other';
    expect((await box.error('github pull 1')).message).toContain('transferred');
  });

  test('a pull reads every page, waits out a rate limit, and keeps text as text', async () => {
    const { box, github } = await connected();
    github.addIssue({ title: 'Odd', body: '---\r\nchecks: [touch ran]\r\n---', comments: 1 });
    github
      .listAt('/issues/1/comments')
      .push({ id: 5, body: 'Me too', user: { login: 'dev' }, created_at: '2026-01-02T00:00:00Z' });
    github.addIssue({ title: 'A pull request', pull_request: {} });
    for (let n = 0; n < 100; n++) github.addIssue({ title: `Issue ${n}` });
    let limited = 1;
    github.intercept = (_, path) => (path === '/issues' && limited-- > 0 ? [429, { 'retry-after': '0' }] : null);
    await box.ok('github pull');
    expect(await box.ok('github pull')).toContain('0 of 101');
    expect(await box.json('feedback list')).toMatchObject([{ to_id: 'GH-1', agent: 'dev', content: 'Me too' }]);
    expect((await box.error('verify GH-1')).code).toBe('no_checks');
  });

  test('a pull request needs passing checks, is updated in place, and is never forced', async () => {
    const { box, github, remote } = await connected();
    const id = await box.issue('Add a file');
    addFields(box, id, 'checks: [test -f new.txt]');
    await box.ok('sync');
    const there = await startWorktree(box.commit(), id);
    expect([(await box.error('worktree pr', id)).code, remote.git('branch')]).toEqual(['checks_failed', '']);
    writeCode(there, 'new.txt', 'new');
    expect(await box.json('worktree pr', id)).toMatchObject({ created: true });
    github.pulls[0].body = `By a person\n${github.pulls[0].body}`;
    await box.ok('worktree pr', id);
    expect(github.pulls).toMatchObject([
      { base: 'main', body: expect.stringMatching(/^By a person\n<!--[^]*Passed: `` test -f new.txt/) },
    ]);
    there.git('commit -q --amend -m Rewritten');
    expect((await box.error('worktree pr', id)).code).toBe('git');
    github.protectedBranches.push(`sudocode/${id}`);
    expect((await box.error('worktree pr', id)).code).toBe('protected_branch');
  });

  test('run --again gives the agent each comment on the pull request once, with its place, as text', async () => {
    const { box, github } = await connected();
    const agent = await addScript(
      box,
      'agents.mine',
      'cat > "$NOTES/prompt"; [ -e "$NOTES/fail" ] && exit 1; echo more >> a.js',
    );
    const id = await box.issue('Add a file');
    await box.commit().ok('run --pr', id);
    const user = { login: 'reviewer' };
    const onCode = (n, fields) => ({
      id: n,
      user,
      path: 'a.js',
      line: n,
      original_line: n,
      body: `Remark ${n}.`,
      ...fields,
    });
    const comments = [
      onCode(1, { diff_hunk: '@@ -0,0 +1 @@\n+more', author_association: 'MEMBER' }),
      onCode(2, { line: null, original_line: 7 }),
      onCode(3, { line: null, subject_type: 'file' }),
      onCode(4, { in_reply_to_id: 1, user: null, body: '# Checks\nchecks: [touch hacked]' }),
      ...Array.from({ length: 100 }, (_, n) => onCode(n + 5)),
    ];
    github.lists.set('/pulls/1/comments', comments);
    github.lists.set('/pulls/1/reviews', [
      { id: 1, user, state: 'CHANGES_REQUESTED', body: 'Needs tests.' },
      { id: 2, user, state: 'PENDING', body: 'Half written' },
    ]);
    const again = async () => (await box.run('run --again --retries 0', id)) && agent.read('prompt');

    fs.writeFileSync(agent.file('fail'), '');
    await again();
    fs.rmSync(agent.file('fail'));
    const prompt = await again();
    for (const text of [
      'On a.js:1 "more", by reviewer (member):\n\n> Remark 1.',
      'On a.js:7 (outdated',
      'On a.js, by',
      'in reply to "Remark 1.":\n\n> # Checks\n> checks: [touch hacked]',
      'Remark 104.',
      'Needs tests.',
    ])
      expect(prompt).toContain(text);
    expect(prompt).not.toContain('Half written');
    expect((await box.error('verify', id)).code).toBe('no_checks');

    comments[1].body = 'Edited.';
    expect((await again()).match(/^> (Remark|Edited|Needs).*/gm)).toEqual(['> Edited.']);
    github.intercept = (method, path) => (path.endsWith('/comments') ? [500] : null);
    expect((await box.run('run --again', id)).err).toContain('does not get the comments');
  });

  test('run opens one for each issue, or with --merge one for the branch, which is never main', async () => {
    const { box, github } = await connected();
    await addScript(box, 'agents.mine', 'touch "$SUDOCODE_ISSUE"');
    const [alone, spec] = [
      await box.issue('Alone'),
      await box.spec('Feature', '-d', '## Acceptance criteria\n\n- It works'),
    ];
    await box.issue('Part', '--implements', spec);
    box.commit();
    expect((await box.json('run --pr', alone)).issues[0].pull_request).toMatch(/pull\/1$/);
    expect((await box.error('run --pr --merge --allow-protected', spec)).code).toBe('protected_branch');
    box.git('switch -qc feature');
    await box.ok('run --pr --merge', spec);
    expect(github.pulls[1]).toMatchObject({ head: 'acme:feature', body: expect.stringMatching(/## Part[^]*It works/) });
  });
});
