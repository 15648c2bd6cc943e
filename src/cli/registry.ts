import type { CommandSpec } from './command.js';

interface Group {
  heading: string;
  /** Every name and alias of its commands, so that only the one asked for has to be loaded. */
  names: string;
  load: () => Promise<{ commands: CommandSpec[] }>;
}

const WORK = 'Find and do work:';
const DOCUMENTS = 'Specs, issues and feedback:';
const LOOK = 'Look around:';
const GIT = 'Files and git:';
const SETUP = 'Set up:';

export const GROUPS: Group[] = [
  { heading: WORK, names: 'ready blocked', load: () => import('./commands/ready.js') },
  { heading: WORK, names: 'status stats', load: () => import('./commands/status.js') },
  { heading: WORK, names: 'plan', load: () => import('./commands/plan.js') },
  { heading: WORK, names: 'context prime', load: () => import('./commands/context.js') },
  { heading: WORK, names: 'claim release', load: () => import('./commands/claim.js') },
  { heading: WORK, names: 'worktree', load: () => import('./commands/worktree.js') },
  { heading: WORK, names: 'run', load: () => import('./commands/run.js') },
  { heading: WORK, names: 'verify review', load: () => import('./commands/verify.js') },
  {
    heading: DOCUMENTS,
    names: 'spec specs issue issues show edit link unlink check uncheck',
    load: () => import('./commands/entities.js'),
  },
  { heading: DOCUMENTS, names: 'feedback', load: () => import('./commands/feedback.js') },
  { heading: LOOK, names: 'server', load: () => import('./commands/server.js') },
  { heading: LOOK, names: 'search similar', load: () => import('./commands/search.js') },
  { heading: LOOK, names: 'graph', load: () => import('./commands/graph.js') },
  { heading: LOOK, names: 'history', load: () => import('./commands/history.js') },
  { heading: LOOK, names: 'doctor validate', load: () => import('./commands/doctor.js') },
  { heading: GIT, names: 'sync', load: () => import('./commands/sync.js') },
  { heading: GIT, names: 'export import', load: () => import('./commands/transfer.js') },
  {
    heading: GIT,
    names: 'resolve-conflicts merge-driver init-merge-driver remove-merge-driver',
    load: () => import('./commands/merge.js'),
  },
  { heading: SETUP, names: 'init config', load: () => import('./commands/init.js') },
  { heading: SETUP, names: 'setup mcp', load: () => import('./commands/agents.js') },
  { heading: SETUP, names: 'completion', load: () => import('./commands/completion.js') },
];

export const allCommands = async () =>
  (await Promise.all(GROUPS.map(({ load }) => load()))).flatMap(({ commands }) => commands);
