import { createPromptModule } from 'inquirer';
import type { Changes } from '../model/changeable.js';
import { RULES, type Kind } from '../model/kinds.js';
import type { Summary } from '../store/cache/view.js';
import { terminalSafe } from '../model/terminal-safe.js';

// The bundle is CommonJS, where the default export of an ES module is out of reach.
const prompt = createPromptModule();

const PRIORITIES = ['critical', 'high', 'medium', 'low', 'someday'].map((name, value) => ({
  name: `P${value} ${name}`,
  value,
}));
const NONE = '(none)';

interface Answers {
  title: string;
  status: string;
  type: string;
  priority: number;
  assignee: string;
  tags: string;
  content: string;
}

/** Asks for a new entity's fields or, given the current ones, for changes. Only what was changed comes back. */
export async function askForFields(kind: Kind, current?: Summary, given: Changes = {}): Promise<Changes> {
  const { statuses, types } = RULES[kind];
  const shown = {
    title: terminalSafe(current?.title ?? ''),
    status: current?.status ?? NONE,
    type: current?.type ?? NONE,
    priority: current?.priority ?? 2,
    assignee: terminalSafe(current?.assignee ?? ''),
    tags: terminalSafe(current?.tags.join(', ') ?? ''),
    content: '',
  };
  const ask = (name: keyof Answers) => ({
    name,
    ...(shown[name] !== '' && { default: shown[name] }),
    when: given[name] === undefined,
  });
  const answers = await prompt<Partial<Answers>>([
    {
      type: 'input',
      ...ask('title'),
      message: 'Title',
      validate: (text: string) => text.trim() !== '' || 'Give it a few words.',
    },
    {
      type: 'select',
      ...ask('status'),
      message: 'Status',
      choices: [...new Set([...statuses, shown.status])],
      when: Boolean(current),
    },
    { type: 'select', ...ask('type'), message: 'Type', choices: [...new Set([NONE, ...types, shown.type])] },
    { type: 'select', ...ask('priority'), message: 'Priority', choices: PRIORITIES },
    { type: 'input', ...ask('assignee'), message: 'Assignee', when: kind === 'issue' && given.assignee === undefined },
    { type: 'input', ...ask('tags'), message: 'Tags, with commas' },
    { type: 'input', ...ask('content'), message: 'Description', when: !current && given.content === undefined },
  ] as Parameters<typeof prompt<Partial<Answers>>>[0]);
  const changed = Object.entries(answers).filter(([name, value]) => value !== shown[name as keyof Answers]);
  return Object.fromEntries(
    changed.map(([name, value]) => [name, name === 'tags' ? String(value).split(',') : value === NONE ? null : value]),
  );
}

export async function confirm(message: string): Promise<boolean> {
  return (
    await prompt<{ yes: boolean }>([{ type: 'confirm', name: 'yes', message: terminalSafe(message), default: false }])
  ).yes;
}

interface Choices<T> {
  heading: string;
  choices: { value: T; name: string; description: string; checked: boolean }[];
}

/** A list of checkboxes, in groups. */
export async function chooseAmong<T>(message: string, groups: Choices<T>[]): Promise<T[]> {
  const choices = groups.flatMap((group) => [
    { type: 'separator' as const, separator: group.heading },
    ...group.choices.map((choice) => ({
      ...choice,
      name: terminalSafe(choice.name),
      description: terminalSafe(choice.description),
    })),
  ]);
  const theme = { style: { renderSelectedChoices: (chosen: unknown[]) => String(chosen.length) } };
  const question = {
    type: 'checkbox' as const,
    name: 'chosen' as const,
    message,
    choices,
    theme,
    pageSize: 15,
    loop: false,
  };
  return (await prompt<{ chosen: T[] }>([question])).chosen;
}
