import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { button, hasBrowser, textOf, useBrowser } from '../support/board.js';
import { Sandbox, legacyIssue, setField } from '../support/sandbox.js';

const column = (page, name) => page.getByRole('region', { name, exact: true });
const card = (page, title) => page.locator('.card', { has: page.getByText(title, { exact: true }) });

async function withWork() {
  const box = await Sandbox.init();
  const first = await box.issue('First', '-p', 0, '--tags', 'auth', '-a', 'bot', '-d', '- [x] a\n- [ ] walrus');
  const second = await box.issue('Second', '--depends-on', first);
  return { box: box.commit(), first, second };
}

describe.runIf(hasBrowser())('the board in a browser', () => {
  const open = useBrowser();

  test('cards say what matters, and move by drag', async () => {
    const { box, first } = await withWork();
    const page = await open(box, '/');
    await textOf(column(page, 'Ready')).toMatch(/P0.*First.*1\/2.*auth.*@bot/s);
    await textOf(column(page, 'Blocked')).toContain('Waits for First');
    await card(page, 'Second').dragTo(column(page, 'Ready'));
    await textOf(page.getByRole('status')).toContain(`cannot be ready: it waits for ${first} "First"`);
    await card(page, 'First').dragTo(column(page, 'Done'));
    await textOf(column(page, 'Ready')).toContain('Second');
    expect(box.record(first).status).toBe('closed');
  });

  test('the keyboard moves a card, opens it, and creates an issue', async () => {
    const { box, first } = await withWork();
    const page = await open(box, '/');
    await card(page, 'Second').press('ArrowLeft');
    for (const key of ['Shift+ArrowRight', 'Shift+ArrowRight', 'Enter']) await page.keyboard.press(key);
    await textOf(column(page, 'In progress').locator(':focus')).toContain('First');
    await page.keyboard.press('Enter');
    await page.waitForURL(`**/issues/${first}`);
    await page.keyboard.press('n');
    await page.getByRole('dialog').waitFor();
    await page.keyboard.type('Typed title');
    await page.keyboard.press('Enter');
    await expect.poll(() => box.titles()).toContain('Typed title');
  });

  test('search and filters live in the address', async () => {
    const page = await open((await withWork()).box, '/');
    await page.getByLabel('Search issues').pressSequentially('walrus');
    await textOf(page.locator('.card .title')).toBe('First');
    await page.reload();
    await textOf(page.locator('.card .title')).toBe('First');
    await page.getByText('Clear').click();
    await textOf(page.locator('.card .title')).toBe('First\nSecond');
    await page.getByLabel('Tag').selectOption('auth');
    await textOf(page.locator('.card .title')).toBe('First');
    expect(page.url()).toContain('?tag=auth');
  });

  test('changes from an editor, the command line, git and another worktree appear by themselves', async () => {
    const { box, first } = await withWork();
    const page = await open(box, '/');
    await card(page, 'First').waitFor();
    box.edit(first, setField('title', 'Edited'));
    await card(page, 'Edited').waitFor();
    await box.ok('issue close', first);
    await textOf(column(page, 'Done')).toContain('Edited');
    box.git('checkout -q .');
    await textOf(column(page, 'Ready')).toContain('First');
    await box.worktree('side').ok('claim --agent other');
    await textOf(column(page, 'In progress')).toContain('@other');
    await page.server.stop();
    await textOf(page.getByRole('alert')).toContain('The server is not running');
  });

  test('the graph marks the critical path, and opens an issue', async () => {
    const { box, second } = await withWork();
    await box.issue('Alone');
    const page = await open(box, '/graph');
    await textOf(page.locator('.node.on-path .title')).toBe('First\nSecond');
    const [from, to] = await Promise.all(
      ['.is-ready.on-path', '.node.is-blocked'].map((name) => page.locator(name).boundingBox()),
    );
    expect([from.x + from.width < to.x, await page.locator('.edge.on-path').count()]).toEqual([true, 1]);
    await page.getByText('Second').click();
    await page.waitForURL(`**/issues/${second}`);
  });

  test('the graph draws both arrows of a cycle, apart', async () => {
    const box = await Sandbox.init();
    for (const [id, other] of [
      ['i-hen1', 'i-egg1'],
      ['i-egg1', 'i-hen1'],
    ])
      box.write(`issues/${id}.md`, `---\nid: ${id}\ntitle: ${id}\ndepends_on: [${other}]\n---\n`);
    const page = await open(box, '/graph');
    await expect.poll(() => page.locator('.edge').count()).toBe(2);
    const [forth, back] = await page.locator('.edge').evaluateAll((edges) =>
      edges
        .map((edge) => [edge.getPointAtLength(0), edge.getPointAtLength(edge.getTotalLength())])
        .map(([from, to]) => ({ across: Math.round(to.x - from.x), level: from.y }))
        .sort((a, b) => b.across - a.across),
    );
    expect([forth.across > 0, back.across, back.level - forth.level > 10]).toEqual([true, -forth.across, true]);
  });

  test('a large workspace costs a page of cards, and under 150 KB of script', async () => {
    const page = await open(Sandbox.legacy(Array.from({ length: 300 }, (_, n) => legacyIssue(`i-${n}`))), '/');
    await button(page, 'Show more of 300').click();
    await expect.poll(() => page.locator('.card').count()).toBe(100);
    await page.locator('.card').first().click();
    await page.getByText('Edit markdown').waitFor();
    const scripts = await Promise.all(
      page.requested.filter((url) => url.endsWith('.js')).map(async (url) => (await fetch(url)).text()),
    );
    expect(scripts.reduce((sum, text) => sum + gzipSync(text).length, 0)).toBeLessThan(150_000);
  });

  test('eight tabs all stay current, also after the first is closed', async () => {
    const box = await Sandbox.init();
    const first = await open(box, '/');
    const tabs = [];
    while (tabs.length < 7) {
      const tab = await first.context().newPage();
      await tab.goto(`${first.server.url}/flow`);
      await textOf(tab.getByRole('main')).toContain('Nothing is in progress');
      tabs.push(tab);
    }
    await first.close();
    await box.ok('claim', await box.issue('Fresh work'));
    for (const tab of tabs) await textOf(tab.getByRole('main')).toContain('Fresh work');
  });

  test('empty and missing things say what to do, in a narrow dark window', async () => {
    const page = await open(await Sandbox.init(), '/', { viewport: { width: 380, height: 700 }, colorScheme: 'dark' });
    for (const [path, text] of [
      ['/', 'No issues yet'],
      ['/specs', 'No specs yet'],
      ['/graph', 'Nothing to draw'],
      ['/issues/i-none', 'No spec or issue has'],
      ['/x', 'no such page'],
    ]) {
      await page.goto(page.server.url + path);
      await textOf(page.getByRole('main')).toContain(text);
      expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(380);
    }
    const background = () => page.evaluate(() => getComputedStyle(document.documentElement).backgroundColor);
    const dark = await background();
    await page.getByLabel('light and dark').click();
    await expect.poll(background).not.toBe(dark);
  });
});
