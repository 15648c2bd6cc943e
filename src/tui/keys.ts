import { usageError } from '../model/errors.js';
import { tick } from '../operations/entities/tick-checkbox.js';
import { close, update, type Updated } from '../operations/entities/update.js';
import { applyFeedback } from '../operations/feedback/act-on-feedback.js';
import { addFeedback, dismissFeedback, markResolved, replyToFeedback } from '../operations/feedback/write-feedback.js';
import { claim } from '../operations/planning/claim.js';
import { checkboxesIn } from '../planning/tasks/checklist.js';
import { SORTS, TABS, type Model, type Row } from './model.js';

export interface Terminal {
  page(): number;
  edit(path: string, line: number | null): void;
  quit(): void;
}

export const HELP = [
  ['1-7, tab', 'change the list; h, l and ←, → too'],
  ['j k ↓ ↑', 'move; g and G go to the ends, ctrl-d and ctrl-u by pages'],
  ['J K', 'scroll the details'],
  ['enter', "widen the details; open a spec's issues, or a finding's line"],
  ['/  s', 'filter; change the order'],
  ['f', 'follow what agents are working on'],
  ['c  x', 'claim; close'],
  ['w  D', "close as won't do; as a duplicate"],
  ['z  p', 'defer; set the priority'],
  ['t', 'tick or clear a checkbox'],
  ['r', 'reply to feedback, or comment on a spec or issue'],
  ['a  v  d', 'apply, resolve or dismiss feedback'],
  ['e', 'edit the file'],
  ['esc  q', 'go back; quit'],
] as const;

function act(model: Model, row: Row, key: string, terminal: Terminal): unknown {
  const { project, pane } = model;
  const { id, feedback } = row;
  const doing = async (said: string, work: Promise<unknown>) => {
    const warnings = [await work].flat().flatMap((result) => (result as Partial<Updated> | undefined)?.warnings ?? []);
    model.tell([said, ...warnings].join(' '), warnings.length > 0);
    await model.load();
  };
  const ask = (label: string, said: string, work: (text: string) => Promise<unknown>, text = '') =>
    (model.prompt = { label, text, done: (answer) => doing(said, work(answer.trim())) });
  const toggle = (number: string) => {
    const box = checkboxesIn(pane?.entity.content ?? '')[Number(number) - 1];
    if (!box) throw usageError(`${id} has no checkbox ${number}.`, 'They are numbered in the details.');
    return tick(project, id, undefined, [`line ${box.line}`], box.state !== 'done');
  };
  const path = row.path ?? pane?.summary.path;
  if (key === 'return' && model.tab === 'specs' && !model.isZoomed) return model.open('all', id);
  if (key === 'e' || (key === 'return' && row.finding)) return path && terminal.edit(path, row.line);
  if (key === 'return') return (model.isZoomed = !model.isZoomed);
  const actions: Record<string, () => unknown> = feedback
    ? {
        r: () => ask('Your reply', 'Replied.', (text) => replyToFeedback(project, row.key, text)),
        a: () => doing('Applied.', applyFeedback(project, row.key, feedback.replace ?? undefined)),
        v: () => ask('Resolve, with a note if you like', 'Resolved.', (text) => markResolved(project, row.key, text)),
        d: () =>
          ask('Dismiss, with a reason if you like', 'Dismissed.', (text) => dismissFeedback(project, row.key, text)),
      }
    : {
        c: () => doing(`Claimed ${id}.`, claim(project, id)),
        x: () =>
          ask(`Close ${id}, with a reason if you like`, `Closed ${id}.`, (reason) =>
            close(project, [id], undefined, { reason }),
          ),
        w: () =>
          ask(`Why ${id} will not be done`, `Closed ${id} as won't do.`, (reason) =>
            close(project, [id], undefined, { reason, wontDo: true }),
          ),
        D: () =>
          ask(`${id} is a duplicate of`, `Closed ${id} as a duplicate.`, (duplicateOf) =>
            duplicateOf
              ? close(project, [id], undefined, { duplicateOf })
              : Promise.reject(usageError('Give the id of the original.')),
          ),
        z: () =>
          ask(
            `Defer ${id} until`,
            `Changed the deferral of ${id}.`,
            (deferUntil) => update(project, id, 'issue', { deferUntil }),
            '2w',
          ),
        p: () =>
          ask(`Priority of ${id}, 0 to 4`, `Set the priority of ${id}.`, (priority) =>
            update(project, id, undefined, { priority }),
          ),
        t: () => ask('Number of the checkbox', 'Changed the checkbox.', toggle),
        r: () => ask(`Comment on ${id}`, 'Commented.', (content) => addFeedback(project, { target: id, content })),
      };
  return !row.finding && actions[key]?.();
}

function type(model: Model, key: string, text: string): unknown {
  const prompt = model.prompt!;
  if (key === 'escape' || key === 'return') model.prompt = null;
  const kept = [...new Intl.Segmenter().segment(prompt.text)].at(-1)?.index ?? 0;
  prompt.text =
    key === 'backspace' ? prompt.text.slice(0, kept) : key === 'escape' || key === 'ctrl-u' ? '' : prompt.text + text;
  return (key === 'return' || prompt.isLive) && prompt.done(prompt.text);
}

/** `key` is a name such as `down`, or the character; `text` is what it would type. */
export async function press(model: Model, key: string, text: string, terminal: Terminal): Promise<unknown> {
  model.message = null;
  if (model.prompt) return type(model, key, text);
  if (model.showsHelp) return (model.showsHelp = false);
  const page = terminal.page();
  const moves = {
    j: 1,
    down: 1,
    k: -1,
    up: -1,
    g: -1e9,
    home: -1e9,
    G: 1e9,
    end: 1e9,
    'ctrl-d': page,
    pageDown: page,
    'ctrl-u': -page,
    pageUp: -page,
  };
  const [by, scrolls] = [moves[key as 'j'], { J: 3, K: -3 }[key]];
  if (scrolls ?? (by && model.isZoomed)) return (model.scroll = Math.max(0, model.scroll + (scrolls ?? by)));
  if (by) return ((model.follows = false), model.move(by));
  const turn = { tab: 1, l: 1, right: 1, h: -1, left: -1 }[key];
  const tab = turn ? TABS.at((TABS.indexOf(model.tab) + turn) % TABS.length) : TABS[Number(key) - 1];
  if (tab) return model.open(tab);
  const setFilter = (filter: string) => Object.assign(model, { filter }).arrange();
  if (key === 'q') return terminal.quit();
  if (key === '?') return (model.showsHelp = true);
  if (key === '/') return (model.prompt = { label: 'Filter', text: model.filter, done: setFilter, isLive: true });
  if (key === 's')
    return Object.assign(model, { sort: SORTS[(SORTS.indexOf(model.sort) + 1) % SORTS.length] }).arrange();
  if (key === 'f')
    return model.follows ? (model.follows = false) : model.open('agents').then(() => (model.follows = true));
  if (key === 'escape')
    return model.isZoomed
      ? (model.isZoomed = false)
      : model.spec && !model.filter
        ? model.open('specs')
        : setFilter('');
  return model.row && (await model.loadPane(), act(model, model.row, key, terminal));
}
