import { RULES, type Kind } from './kinds.js';

/** What each sort of value is to a program. Where it is `clearable`, '' or null unsets the field. */
interface Values {
  text: string;
  clearable: string | null;
  texts: string[];
  flag: boolean;
  priority: number | string;
  links: { type: string; to: string }[];
}

export type ValueSort = keyof Values;

interface Changeable {
  sort: ValueSort;
  /** The values that it may have. */
  choices?: (kind: Kind) => readonly string[];
  /** The flag of `update`, and of `create` unless that makes no sense. Its help is the choices, where there are any. */
  cli?: { flag: string; help?: string; notOnCreate?: true; only?: Kind };
  /** The argument of the MCP `upsert` tools. Agents read these in every session, so they are terse. */
  mcp?: { name: string; help: string; only?: Kind };
}

/** All that a command can set on a spec or issue. The board's routes take each under its own name. */
const CHANGEABLE = {
  title: {
    sort: 'text',
    cli: { flag: '--title <title>', help: 'the title' },
    mcp: { name: 'title', help: 'Needed to create' },
  },
  /** The whole body. */
  content: {
    sort: 'text',
    cli: { flag: '-d, --description <text>', help: 'the body, as markdown' },
    mcp: { name: 'description', help: 'Replaces the body' },
  },
  append: {
    sort: 'text',
    cli: { flag: '--append <text>', help: 'add a paragraph to the end of the body' },
    mcp: { name: 'append', help: 'Adds to the body' },
  },
  status: {
    sort: 'text',
    choices: (kind: Kind) => RULES[kind].statuses,
    cli: { flag: '-s, --status <status>' },
    mcp: { name: 'status', help: 'Status' },
  },
  priority: {
    sort: 'priority',
    cli: { flag: '-p, --priority <0-4>', help: '0 is the most urgent, and 2 the usual' },
    mcp: { name: 'priority', help: '0 is most urgent' },
  },
  type: {
    sort: 'clearable',
    choices: (kind: Kind) => RULES[kind].types,
    cli: { flag: '--type <type>' },
    mcp: { name: 'type', help: 'Type' },
  },
  assignee: {
    sort: 'clearable',
    cli: { flag: '-a, --assignee <name>', help: 'who works on it', only: 'issue' },
    mcp: { name: 'assignee', help: 'Name' },
  },
  parent: {
    sort: 'clearable',
    cli: { flag: '--parent <id>', help: 'the one that it is part of' },
    mcp: { name: 'parent', help: 'Parent id' },
  },
  tags: {
    sort: 'texts',
    cli: { flag: '--tags <tags>', help: 'all its tags, with commas' },
    mcp: { name: 'tags', help: 'All its tags' },
  },
  addTags: { sort: 'texts', cli: { flag: '--add-tag <tags>', help: 'add these tags' } },
  removeTags: { sort: 'texts', cli: { flag: '--remove-tag <tags>', help: 'remove these tags', notOnCreate: true } },
  archived: {
    sort: 'flag',
    cli: { flag: '--archived <bool>', help: 'archive it, or bring it back', notOnCreate: true },
    mcp: { name: 'archived', help: 'Hide it', only: 'issue' },
  },
  /** Why it is closed. One that is "Won't do" or "Duplicate of <id>", alone or before a colon, says that it was dropped. */
  reason: {
    sort: 'text',
    mcp: { name: 'reason', help: `On closing: the outcome, "Won't do" or "Duplicate of <id>"`, only: 'issue' },
  },
  /** These two close an issue, and start its reason. */
  wontDo: { sort: 'flag' },
  duplicateOf: { sort: 'text' },
  /** Puts an issue aside: a date, a span such as `2w`, or `someday`. */
  deferUntil: {
    sort: 'clearable',
    mcp: { name: 'defer_until', help: 'Date, 2w or someday; "" ends it', only: 'issue' },
  },
  /** Links to add, from this entity. */
  links: { sort: 'links', mcp: { name: 'links', help: 'Links to add', only: 'issue' } },
} as const satisfies Record<string, Changeable>;

/** What to set on a spec or issue. A key that is left out stays as it is, and '' or null clears one. */
export type Changes = {
  -readonly [Name in keyof typeof CHANGEABLE]?: Values[(typeof CHANGEABLE)[Name]['sort']] | undefined;
};

export const changeableFields = () => Object.entries(CHANGEABLE) as [keyof Changes, Changeable][];
