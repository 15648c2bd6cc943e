import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { LIMITS } from '../../src/model/limits.js';
import { Sandbox, legacyIssue, tempFolder, toLines } from '../support/sandbox.js';

const SAVED_AS = {
  'with a byte-order mark': (text) => `\ufeff${text}`,
  'with CRLF': (text) => text.replaceAll('\n', '\r\n'),
  'with CR': (text) => text.replaceAll('\n', '\r'),
  'as UTF-16': (text) => Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`, 'utf16le'),
  'as UTF-16 big-endian': (text) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16(),
  'as Windows-1252': (text) => Buffer.from(text, 'latin1'),
  'with no final newline': (text) => text.trimEnd(),
  'with blank lines around it': (text) => `\n${text}\n\n`,
};

test.each(Object.keys(SAVED_AS))(
  'markdown, JSONL and config saved %s read the same, and can be written',
  async (how) => {
    const box = await Sandbox.init('--no-merge-driver');
    const id = await box.issue('Café', '-d', 'Größe\nzwei', '--tags', 'é');
    await box.issue('Naïve');
    await box.ok('config set name Zoë');
    const state = async () => [await box.run('show --json', id), await box.run('config get name')];
    const before = await state();
    for (const name of [box.fileOf(id), 'issues.jsonl', 'config.json']) box.write(name, SAVED_AS[how](box.read(name)));
    box.dropCache();
    expect(await state()).toEqual(before);
    await box.ok('issue update', id, '--append', '日本語');
    box.dropCache();
    expect([(await box.show(id)).content, await box.titles()]).toEqual(['Größe\nzwei\n\n日本語', ['Café', 'Naïve']]);
    expect((await box.run('sync --status')).code).toBe(0);
  },
);

test.each([
  ['Windows-1251', 'cff0e8e2e5f2'],
  ['GBK', 'c8cfd6a4b4a6c0ed'],
  ['Shift JIS', '8365835883678366'],
  ['UTF-8 with a stray byte', '4772c3b6c39f6520e9'],
])('text in %s is refused with its line, and not stored as nonsense', async (_, hex) => {
  const box = await Sandbox.init();
  box.write('issues/note.md', Buffer.concat([Buffer.from('# Note\n'), Buffer.from(hex, 'hex')]));
  expect([(await box.run('ready')).err, box.records()]).toEqual([
    expect.stringMatching(/note.md:2: .*Save it as UTF-8/),
    [],
  ]);
  expect((await box.error('issue create X --body-file .sudocode/issues/note.md')).message).toContain('note.md:2');
});

describe('past a limit, under a cap of 150 MB of heap', () => {
  const head = (yaml) => `---\nid: i-big\n${yaml}\n---\n`;
  const laughs = Array.from({ length: 12 }, (_, n) => `k${n}: &a${n} [${Array(9).fill(n ? `*a${n - 1}` : 'x')}]`);
  const line = (value) => `{"id":"i-big","x":${value}}\n`;

  test.each([
    ['a huge file', 'issues/big.md', () => 'x'.repeat(LIMITS.markdownBytes + 1), 'is over 16 MB'],
    ['huge frontmatter', 'issues/big.md', () => head(`x: [${'a,'.repeat(3_000_000)}]`), 'frontmatter is over'],
    ['a million small values', 'issues/big.md', () => head(`x: [${'a,'.repeat(1_000_000)}]`), 'values'],
    ['an alias bomb', 'issues/big.md', () => head(laughs.join('\n')), 'alias'],
    ['deep YAML', 'issues/big.md', () => head(`x: ${'[a, '.repeat(20_000)}${']'.repeat(20_000)}`), 'nests deeper'],
    [
      'deeply indented YAML',
      'issues/big.md',
      () => head(Array.from({ length: 1500 }, (_, n) => `${' '.repeat(n)}k:`).join('\n')),
      'nests deeper',
    ],
    ['deep JSON', 'issues.jsonl', () => line('['.repeat(200_000) + ']'.repeat(200_000)), 'nests deeper'],
    ['a huge line', 'issues.jsonl', () => line(`"${'x'.repeat(LIMITS.lineBytes)}"`), 'is over 40 MB'],
    ['a huge config', 'config.json', () => `{"x":"${'x'.repeat(LIMITS.configBytes)}"}`, 'is over 1 MB'],
  ])('%s is refused by name', async (_, name, text, message) => {
    const box = await Sandbox.init('--no-merge-driver');
    box.write(name, text());
    const { code, err } = await box.with({ env: { NODE_OPTIONS: '--max-old-space-size=150' } }).start('ready').done;
    expect([code, err]).toEqual([Number(name === 'config.json'), expect.stringMatching(`${name}.*${message}`)]);
  });
});

test('what could not be read back is not written, and a line that holds it stops nothing', async () => {
  const bulk = 'x '.repeat(LIMITS.frontmatterChars);
  const box = Sandbox.legacy([legacyIssue('i-1'), legacyIssue('i-2', { notes: bulk })]);
  expect((await box.with({ stdin: bulk }).error('feedback add i-1 -c -')).code).toBe('too_large');
  await box.ok('issue close i-1');
  expect([await box.ready(), (await box.json('status')).out_of_step]).toEqual([['i-2'], ['i-2']]);
});

describe('nothing leads outside the workspace', () => {
  function secretFolder() {
    const folder = tempFolder();
    fs.writeFileSync(path.join(folder, 'x.md'), '# Secret\n');
    return folder;
  }
  const contentsOf = (folder) => fs.readdirSync(folder).map((name) => fs.readFileSync(path.join(folder, name), 'utf8'));

  test.each([
    ...[
      'issues/link.md',
      'issues.jsonl',
      'config.json',
      'cache.db',
      'cache.db-wal',
      '.gitignore',
      'local/lock',
      'templates/bug.md',
    ].map((name) => [name, 'x.md']),
    ...['issues', 'issues/sub', 'local', 'local/tmp', 'local/recovered', 'templates', 'worktrees'].map((name) => [
      name,
      '',
    ]),
  ])('a link at %s', async (name, target) => {
    const [box, outside] = [await Sandbox.init(), secretFolder()];
    const id = await box.issue('Work');
    fs.rmSync(box.commit().path(name), { recursive: true, force: true });
    fs.mkdirSync(path.dirname(box.path(name)), { recursive: true });
    fs.symlinkSync(path.join(outside, target), box.path(name));
    let said = '';
    for (const command of [
      'init',
      `worktree start ${id}`,
      'issue create New --template bug',
      `issue delete --hard ${id}`,
      'export --format json',
      'doctor --fix',
    ]) {
      const { out, err } = await box.run(command);
      said += out + err;
    }
    expect([said.match(/Secret|is a bug/), contentsOf(outside)]).toEqual([null, ['# Secret\n']]);
  });

  test("a record's file_path or id", async () => {
    const outside = secretFolder();
    const paths = [path.join(outside, 'y.md'), '../../y.md', 'specs/../../y.md', 'specs\\..\\..\\y.md', 'config.json'];
    const box = Sandbox.legacy(
      [legacyIssue('../../y')],
      paths.map((file_path, n) => ({ id: `s-${n}`, title: '../y', file_path })),
    );
    expect([(await box.json('spec list')).length, box.dirty(), contentsOf(outside)]).toEqual([5, '', ['# Secret\n']]);
    expect((await box.error('spec create X --file-path ../../y.md')).code).toBe('invalid_value');
  });
});

test('results do not depend on the time zone or the locale', async () => {
  const issues = ['I', 'ı', 'ä', 'Z'].map((name) =>
    legacyIssue(`i-${name}`, { created_at: 'March 2, 2026 23:30', title: name }),
  );
  const box = Sandbox.legacy([]);
  box.write('issues.jsonl', toLines(issues));
  const answers = [];
  for (const env of [
    { TZ: 'UTC', LC_ALL: 'C' },
    { TZ: 'Pacific/Kiritimati', LC_ALL: 'tr_TR.UTF-8' },
  ]) {
    box.git('clean -qfdX');
    for (const command of ['ready', 'show i-I', 'export --format csv'])
      answers.push((await box.with({ env }).start(command).done).out);
  }
  expect([answers[1], answers.slice(0, 3)]).toEqual([
    expect.stringContaining('2026-03-02 23:30 UTC'),
    answers.slice(3),
  ]);
});
