import chalk from 'chalk';
import { attemptWords } from '../model/attempt.js';
import { stateOf } from '../model/closing.js';
import { elsewhereWords, holderOf } from '../model/standing.js';
import { terminalSafeData } from '../model/terminal-safe.js';
import { place } from '../model/wording.js';
import type { FeedbackRecord } from '../operations/threads/records.js';
import { EDGE_WORDS } from '../planning/link-tree.js';
import { checkboxesIn } from '../planning/tasks/checklist.js';
import type { Model } from './model.js';

const thread = ({ feedback_type, agent, location, content, diff, replies, where }: FeedbackRecord) => [
  chalk.yellow(`${feedback_type}${agent ? ` by ${agent}` : ''}${where ? ` on ${where}` : ''}`),
  ...(location && !diff ? [chalk.dim(`> ${location.text ?? location.original_text}`)] : []),
  ...(diff?.removed.map((line) => chalk.red(`- ${line}`)) ?? []),
  ...(diff?.added.map((line) => chalk.green(`+ ${line}`)) ?? []),
  content,
  ...replies.map((reply) => `↳ ${chalk.bold(reply.agent ?? 'reply')}: ${reply.content}`),
  '',
];

/** The paragraphs of the detail pane. */
export function paneText({ row, pane, tab, project }: Model, height: number): string[] {
  const { finding, feedback } = terminalSafeData(row) ?? {};
  if (finding) return [chalk.bold(finding.message), '', finding.hint, '', chalk.dim(place(finding.path, finding.line))];
  if (!pane) return feedback ? thread(feedback) : [];
  const { entity, relationships, children, log } = pane;
  const { id, title, priority, tags } = entity;
  const assignee = holderOf(pane.summary);
  const content = pane.shown;
  const facts = [
    id,
    stateOf(pane.summary),
    `P${priority}`,
    assignee && `@${assignee}`,
    ...tags.map((tag) => `#${tag}`),
    ...(pane.summary.elsewhere ?? []).map((each) => elsewhereWords(each, project.now())),
  ];
  const times = { created: entity.created_at, updated: pane.summary.updated_at, closed: entity.closed_at };
  const dates = Object.entries(times).flatMap(([name, time]) => (time ? `${name} ${time.slice(0, 10)}` : []));
  const head = [
    chalk.bold(title),
    chalk.dim(facts.filter(Boolean).join(' · ')),
    chalk.dim(dates.join(' · ')),
    ...(pane.attempt ? [attemptWords(pane.attempt)] : []),
    ...(pane.conclusion ? [`Conclusion: ${pane.conclusion}`] : []),
    '',
  ];
  if (feedback) return [...head, ...thread(feedback)];
  if (tab === 'agents' && log)
    return [
      ...head,
      ...log
        .split('\n')
        .filter(Boolean)
        .map((line) => line.replace(/^--- \S+T(\d\d:\d\d)\S+/, '$1'))
        .slice(-Math.floor(height / 2)),
    ];
  const links = [
    ...[relationships.outgoing, relationships.incoming].flatMap((some, direction) =>
      some.map(({ relationship_type, other }) => ({ word: EDGE_WORDS[relationship_type]![direction]!, other })),
    ),
    ...children.map((other) => ({ word: 'child', other })),
  ].flatMap(({ word, other }) =>
    other
      ? `${chalk.dim(word)} ${chalk.cyan(other.id)} ${other.title}${other.status ? chalk.dim(` (${other.status})`) : ''}`
      : [],
  );
  const numbers = new Map(checkboxesIn(content).map(({ line }, index) => [line - 1, index + 1]));
  const body = content
    .split('\n')
    .map((line, index) =>
      numbers.has(index)
        ? line.replace(/[-*+] |(?=\d)/, chalk.cyan(`${numbers.get(index)} `))
        : /^#+ /.test(line)
          ? chalk.bold(line)
          : line,
    );
  return [
    ...head,
    ...links,
    ...(links.length ? [''] : []),
    ...pane.feedback.filter((item) => !item.dismissed).flatMap(thread),
    ...body,
    ...pane.notes.flatMap(({ text, where }) => ['', chalk.dim(`Added on ${where}`), text]),
  ];
}
