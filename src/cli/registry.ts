import type { CommandSpec } from './command.js';

interface Group {
  heading: string;
  /** Every name and alias of its commands, so that only the one asked for has to be loaded. */
  names: string;
  load: () => Promise<{ commands: CommandSpec[] }>;
}

/** What a newcomer needs, in the order of the loop. The help lists them first. */
export const EVERYDAY = 'init spec issue ready show run feedback worktree resolve-conflicts server'.split(' ');

const WORK = 'Plan:';
const DOCUMENTS = 'Edit:';
const LOOK = 'Look around:';
const GIT = 'Files and git:';
const SETUP = 'Set up:';

export const GROUPS: Group[] = [
  { heading: WORK, names: 'ready blocked', load: () => import('./commands/planning/ready.js') },
  { heading: WORK, names: 'status stats', load: () => import('./commands/planning/status.js') },
  { heading: WORK, names: 'plan', load: () => import('./commands/planning/plan.js') },
  { heading: WORK, names: 'context prime', load: () => import('./commands/planning/context.js') },
  { heading: WORK, names: 'claim release', load: () => import('./commands/planning/claim.js') },
  { heading: WORK, names: 'worktree', load: () => import('./commands/runs/worktree.js') },
  { heading: WORK, names: 'run', load: () => import('./commands/runs/run.js') },
  { heading: WORK, names: 'verify review', load: () => import('./commands/runs/verify.js') },
  {
    heading: DOCUMENTS,
    names:
      'spec specs issue issues show edit link unlink check uncheck defer undefer create new list ls view update close reopen delete dep',
    load: () => import('./commands/entities/index.js'),
  },
  { heading: DOCUMENTS, names: 'feedback comment', load: () => import('./commands/feedback/feedback.js') },
  { heading: LOOK, names: 'tui', load: () => import('./commands/workspace/tui.js') },
  { heading: LOOK, names: 'server', load: () => import('./commands/workspace/server.js') },
  { heading: LOOK, names: 'search similar', load: () => import('./commands/search/search.js') },
  { heading: LOOK, names: 'graph', load: () => import('./commands/planning/graph.js') },
  { heading: LOOK, names: 'why digest', load: () => import('./commands/tracing/why.js') },
  { heading: LOOK, names: 'history', load: () => import('./commands/search/history.js') },
  { heading: LOOK, names: 'doctor validate', load: () => import('./commands/workspace/doctor.js') },
  { heading: LOOK, names: 'tidy', load: () => import('./commands/workspace/tidy.js') },
  { heading: GIT, names: 'sync', load: () => import('./commands/sync/sync.js') },
  { heading: GIT, names: 'export import', load: () => import('./commands/sync/import-export.js') },
  {
    heading: GIT,
    names: 'resolve-conflicts merge-driver init-merge-driver remove-merge-driver',
    load: () => import('./commands/sync/merge.js'),
  },
  { heading: GIT, names: 'github', load: () => import('./commands/sync/github.js') },
  { heading: SETUP, names: 'init config', load: () => import('./commands/workspace/init.js') },
  { heading: SETUP, names: 'setup mcp lsp', load: () => import('./commands/workspace/setup.js') },
  {
    heading: SETUP,
    names: 'completion',
    load: async () => ({
      commands: (await import('./commands/workspace/completion.js')).completionCommands(allCommands),
    }),
  },
];

export const allCommands = async (): Promise<CommandSpec[]> =>
  (await Promise.all(GROUPS.map(({ load }) => load()))).flatMap(({ commands }) => commands);
