import type { CommandSpec } from './command.js';

interface Group {
  heading: string;
  /** Every name and alias of its commands, so that only the one asked for has to be loaded. */
  names: string;
  load: () => Promise<{ commands: CommandSpec[] }>;
}

const [WORK, DOCUMENTS, GIT, SETUP] = ['Find and do work:', 'Specs, issues and feedback:', 'Files and git:', 'Set up:'];

export const GROUPS: Group[] = [
  { heading: WORK, names: 'ready blocked', load: () => import('./commands/ready.js') },
  { heading: WORK, names: 'status stats', load: () => import('./commands/status.js') },
  { heading: WORK, names: 'claim release', load: () => import('./commands/claim.js') },
  {
    heading: DOCUMENTS,
    names: 'spec specs issue issues show edit link unlink',
    load: () => import('./commands/entities.js'),
  },
  { heading: DOCUMENTS, names: 'feedback', load: () => import('./commands/feedback.js') },
  { heading: GIT, names: 'sync export import', load: () => import('./commands/sync.js') },
  {
    heading: GIT,
    names: 'resolve-conflicts merge-driver init-merge-driver remove-merge-driver',
    load: () => import('./commands/merge.js'),
  },
  { heading: SETUP, names: 'init config', load: () => import('./commands/init.js') },
];
