// The moves of a random walk through commands, editors and git, and the oracle that judges where it ends.
import fs from 'node:fs';
import { expect } from 'vitest';
import { parse } from 'yaml';
import { Sandbox, setField } from './sandbox.js';

const byId = (a, b) => (a.id < b.id ? -1 : 1);
const facts = ({ id, title, status, priority, assignee, type, tags }, links, body) => ({
  ...{ id, title, status, priority, assignee: assignee ?? null, type: type ?? null },
  ...{ tags: [...(tags ?? [])].sort(), links: [...links].sort(), body: body.trimEnd() },
});

const namesIn = (box) => (box.exists('issues') ? fs.readdirSync(box.path('issues')).sort() : []);
const textsOf = (box) => namesIn(box).map((name) => box.read(`issues/${name}`));

/** Read without the product's own parser. */
export const filesSay = (box) =>
  textsOf(box)
    .map((text) => /^---\n(.*?)\n---\n(.*)$/s.exec(text))
    .map(([, head, body]) => facts(parse(head), parse(head).related ?? [], body))
    .sort(byId);

const recordFacts = (record) =>
  facts(
    record,
    record.relationships.map(({ to }) => to),
    record.content,
  );
export const answerOf = async (box) => (await box.json('issue list --limit 0')).map(recordFacts).sort(byId);
export const linesSay = (box) => box.records().map(recordFacts).sort(byId);

export class Walk {
  count = 0;

  constructor(box, layout, random) {
    Object.assign(this, { box, layout, random, tracked: layout !== 'ignored markdown' });
  }

  pick = (items) => items[this.random(items.length)];
  word = () => `w${++this.count}`;

  /** Mostly the same one, so that changes meet. */
  anIssue() {
    const ids = namesIn(this.box).map((name) => name.slice(0, 8));
    if (!ids.includes(this.recent) || !this.random(4)) this.recent = this.pick(ids);
    return this.recent;
  }

  /** With ignored markdown, the files catch up with git only when a command runs. */
  async command(words, ...rest) {
    if (!this.tracked) await this.box.ok('ready');
    const id = this.anIssue();
    if (id) await this.box.ok(words, id, ...rest);
  }

  byHand(change) {
    const file = this.anIssue() && this.box.fileOf(this.recent);
    if (file) this.box.write(file, change(this.box.read(file)));
  }

  unmerged = () => [...new Set(this.box.git('diff --name-only --diff-filter=U').split('\n').filter(Boolean))];

  takeSide(path, side) {
    if (this.box.tryGit('checkout', side, '--', path).status) this.box.git('rm -qf --', path);
  }

  async settle() {
    const { box } = this;
    const way = this.pick(['ours', 'theirs', 'resolve', 'resolve', ...(this.tracked ? ['both', 'delete'] : [])]);
    if (way === 'resolve' && !(await box.run('resolve-conflicts', this.pick(['--ours', '--theirs']))).code) return;
    for (const path of this.unmerged()) {
      const name = path.replace('.sudocode/', '');
      if (way === 'both' && name.endsWith('.jsonl') && box.exists(name))
        box.write(name, box.read(name).replace(/^[<=>]{7}.*\n/gm, ''));
      else if (way === 'delete' && name.endsWith('.jsonl')) box.git('rm -qf --', path);
      else this.takeSide(path, way === 'ours' ? '--ours' : '--theirs');
    }
    box.git('add -A');
  }

  /** Runs a git command that may stop on conflicts, and takes it to its end. A read on the way must change nothing. */
  async through(command, finish) {
    const { box } = this;
    box.commit();
    const driver = this.random(2) ? [] : ['-c', 'core.attributesFile=/dev/null', ...WITHOUT_DRIVER];
    box.tryGit(...driver, ...command.split(' '));
    for (let stops = 0; this.unmerged().length; stops++) {
      expect(stops).toBeLessThan(40);
      await this.settle();
      const before = box.dirty();
      await box.ok('ready');
      expect(box.dirty()).toBe(before);
      if (finish) box.tryGit(...driver, finish, '--continue');
    }
    if (finish) box.tryGit(finish, '--quit');
    box.commit();
  }

  get other() {
    return this.box.git('branch --show-current').trim() === 'main' ? 'side' : 'main';
  }

  async check() {
    const { box, tracked } = this;
    const [wasClean, before] = [!box.dirty(), textsOf(box)];
    const answer = await answerOf(box);
    if (tracked) expect(textsOf(box)).toEqual(before);
    if (tracked && wasClean) expect(box.dirty()).toBe('');
    const files = filesSay(box);
    expect(answer).toEqual(files);
    box.dropCache();
    expect(await answerOf(box)).toEqual(files);
    if (box.dirty()) return;
    for (const depth of [[], ['--depth', 1]]) {
      const clone = new Sandbox();
      clone.git('clone -q', ...depth, `file://${box.dir}`, '.');
      // A clone cannot always tell a file that was removed from one that was never added, and then restores it.
      const unsure = tracked && clone.exists('issues.jsonl') ? clone.records().map(({ id }) => id) : [];
      const isSure = ({ id }) => !unsure.includes(id) || files.some((file) => file.id === id);
      expect((await answerOf(clone)).filter(isSure)).toEqual(files);
      expect(clone.dirty()).toBe('');
    }
  }
}

const WITHOUT_DRIVER = ['jsonl', 'markdown'].flatMap((name) => [
  '-c',
  `merge.sudocode-${name}.driver=git merge-file -L ours -L base -L theirs %A %O %B`,
]);

export const MOVES = {
  append: (w) => w.command('issue update', '--append', `* ${w.word()}`),
  tag: (w) => w.command('issue update', '--add-tag', `t${w.random(3)}`),
  assign: (w) => w.command('issue update', '-a', w.pick(['ana', 'bo']), '--type', w.pick(['bug', 'task'])),
  close: (w) => w.command(w.pick(['issue close', 'issue reopen'])),
  create: (w) => w.box.issue(w.word(), '-d', 'start'),
  async link(w) {
    const to = w.pick(await answerOf(w.box))?.id;
    if (to && w.anIssue() !== to) await w.box.ok('link', w.recent, to, '-t', 'related');
  },
  delete: (w) => namesIn(w.box).length > 2 && w.command('issue delete --hard'),

  'reword by hand': (w) => w.byHand((text) => text.replace(/w\d+\n$/, `${w.word()}\n`)),
  'cut by hand': (w) => w.byHand((text) => text.replace(/\n+[*-] w\d+\n$/, '\n')),
  'set by hand': (w) => w.byHand(w.pick([setField('priority', w.random(5)), setField('status', 'open')])),
  'strip by hand': (w) => w.byHand((text) => text.replace(/^(assignee|tags|related|type):.*\n/gm, '')),
  'remove by hand': (w) => namesIn(w.box).length > 2 && w.box.remove(w.box.fileOf(w.anIssue())),
  format: ({ box }) =>
    namesIn(box).forEach((name) => box.write(`issues/${name}`, box.read(`issues/${name}`).replace(/^\* /gm, '- '))),

  commit: ({ box }) => box.commit(),
  amend: ({ box }) => (box.git('add -A'), box.git('commit -q --amend --allow-empty --no-edit')),
  'restore a file': (w) => w.anIssue() && w.box.tryGit('restore', w.box.path(w.box.fileOf(w.recent))),
  'restore the JSONL': ({ box }) => box.tryGit('restore', box.path('issues.jsonl')),
  reset: ({ box }) => box.git('reset -q --hard'),
  async stash(w) {
    const { box } = w;
    if (!w.tracked) await box.ok('ready');
    if (!box.git('stash', ...w.pick([[], ['-u']])).startsWith('Saved')) return;
    await w.check();
    box.git('stash pop -q');
  },
  switch: (w) => w.box.commit().git('switch -q', w.other),
  'switch again': (w) => MOVES.switch(w),
  merge: (w) => w.through(`merge --no-edit ${w.other}`),
  squash: (w) => w.through(`merge --squash ${w.other}`),
  rebase: (w) => w.through(`rebase ${w.other}`, 'rebase'),
  'cherry-pick': (w) => w.through(`cherry-pick ${w.other}`, 'cherry-pick'),
  revert: (w) => w.box.git('rev-list --count HEAD') > 2 && w.through('revert --no-edit HEAD~1', 'revert'),
  ask: (w) => w.check(),
  'ask again': (w) => w.check(),
};
