import { fieldOfKey, linkTypeOfKey } from '../../formats/fields.js';
import { DEFER_KEY, SOMEDAY } from '../../model/deferral.js';
import { RULES, type Kind } from '../../model/kinds.js';
import { LINK_TYPES } from '../../model/links.js';
import type { View } from '../../store/cache/view.js';
import { keyAt, type Draft } from './draft.js';

export interface Choice {
  text: string;
  label: string;
  detail?: string;
}

const MOST = 100;
const KEYS = ['title', 'status', 'priority', 'type', 'assignee', 'parent', 'tags', DEFER_KEY, 'checks', 'feedback'];
const PRIORITIES = ['critical', 'high', 'medium', 'low', 'lowest'];

const plain = (texts: readonly string[]): Choice[] => texts.map((text) => ({ text, label: text }));
const asYaml = (choice: Choice) =>
  /^\p{L}[\p{L}\p{N} ./_-]*$/u.test(choice.text) ? choice : { ...choice, text: JSON.stringify(choice.text) };

/** What may be typed at a place, in place of `typed`, which ends there. `byTitle` says that `typed` chose them. */
export function choicesAt(view: View, { lines, offset, entity }: Draft, line: number, column: number) {
  const [before, after] = [(lines[line] ?? '').slice(0, column), (lines[line] ?? '').slice(column)];
  const offer = (typed: string, choices: Choice[]) => ({ typed, choices, byTitle: false });
  const ids = (typed: string, closing = '', kind?: Kind) => ({
    typed,
    byTitle: true,
    choices: view
      .named(typed.split(/\s+/).filter(Boolean).slice(0, 8), MOST, kind)
      .filter(({ id }) => id !== entity.id)
      .map(({ id, title, status }): Choice => ({
        text: id + closing,
        label: title,
        detail: `${id} ${status ?? ''}`.trim(),
      })),
  });

  if (line >= offset - 1 || !line) {
    const [mention, type] = [/\[\[([^[\]|#]*)$/.exec(before), /\]\] ?\{ *([\w-]*)$/.exec(before)];
    if (mention) return ids(mention[1]!, after.startsWith(']]') ? '' : ']]');
    return offer(type?.[1] ?? '', type ? plain(LINK_TYPES) : []);
  }
  if (/^\w*$/.test(before)) {
    const keys = [...KEYS, ...LINK_TYPES.map((type) => type.replace('-', '_'))];
    const isFree = (key: string) => !lines.slice(0, offset).some((text) => text.startsWith(`${key}:`));
    return offer(
      before,
      keys.filter(isFree).map((key) => ({ text: `${key}: `, label: key })),
    );
  }
  const key = keyAt(lines, line) ?? '';
  const typed = /^(?:.*[:,[]|\s*-)?\s*(.*)$/.exec(before)![1]!;
  // YAML needs a space after the colon.
  if (before.endsWith(`:${typed}`)) return offer('', []);
  if (linkTypeOfKey(key)) return ids(typed, '', linkTypeOfKey(key) === 'implements' ? 'spec' : undefined);
  const values: Record<string, () => Choice[]> = {
    status: () => plain(RULES[entity.kind].statuses),
    type: () => plain(RULES[entity.kind].types),
    priority: () => PRIORITIES.map((detail, n) => ({ text: String(n), label: String(n), detail })),
    tags: () => plain(view.tags()).map(asYaml),
    assignee: () => plain(view.assignees()).map(asYaml),
  };
  const field = fieldOfKey(key) ?? '';
  if (field === 'parent') return ids(typed, '', entity.kind);
  if (field === 'feedback' && /\btarget: *[^,]*$/.test(before)) return ids(typed);
  return offer(typed, key === DEFER_KEY ? plain([SOMEDAY]) : (values[field]?.() ?? []));
}
