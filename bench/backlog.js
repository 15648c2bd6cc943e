// The same issues for Backlog.md, in its own files.
import fs from 'node:fs';
import path from 'node:path';

const PRIORITIES = ['high', 'high', 'medium', 'low', 'low'];

/** `run` runs its program in `dir`. Its look at other branches and at remotes is off, which is its fastest setting. */
export function fillBacklog(dir, run, { specs, issues }) {
  run(
    'init',
    'Bench',
    ...'--defaults --check-branches false --include-remote false --integration-mode none'.split(' '),
  );
  const numbers = new Map(issues.map(({ id }, index) => [id, index + 1]));
  const write = (name, fields, body) => {
    const head = Object.entries(fields).map(([key, value]) => `${key}: ${JSON.stringify(value)}`);
    fs.writeFileSync(path.join(dir, 'backlog', name), ['---', ...head, '---', '', body, ''].join('\n'));
  };
  for (const { id, title, status, priority, tags, content, created_at, relationships } of issues) {
    const fields = {
      id: `TASK-${numbers.get(id)}`,
      title,
      status: status === 'closed' ? 'Done' : 'To Do',
      assignee: [],
      created_date: created_at.slice(0, 16).replace('T', ' '),
      labels: tags,
      dependencies: relationships
        .filter(({ type }) => type === 'depends-on')
        .map(({ to }) => `TASK-${numbers.get(to)}`),
      priority: PRIORITIES[priority],
    };
    const body = `## Description\n\n<!-- SECTION:DESCRIPTION:BEGIN -->\n${content}\n<!-- SECTION:DESCRIPTION:END -->`;
    write(`tasks/task-${numbers.get(id)} - Task.md`, fields, body);
  }
  specs.forEach(({ title, content }, n) =>
    write(`docs/doc-${n + 1} - Doc.md`, { id: `doc-${n + 1}`, title, type: 'other' }, content),
  );
}

export const BACKLOG_COMMANDS = {
  ready: () => ['task', 'list', '--ready', '--plain'],
  show: () => ['task', 'view', '1', '--plain'],
  search: (query) => ['search', query, '--limit', '20', '--plain'],
  create: (title) => ['task', 'create', title, '--plain'],
  update: (title) => ['task', 'edit', '1', '--title', title, '--plain'],
};
