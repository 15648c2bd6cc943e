export type Role = 'agents' | 'reviewers';

/** Each reads its prompt from stdin, and leaves the program's own permission checks and sandbox on. */
export const PRESETS: Record<Role, Record<string, { command: string[] }>> = {
  agents: {
    claude: { command: ['claude', '--print', '--permission-mode', 'acceptEdits'] },
    codex: { command: ['codex', 'exec', '--sandbox', 'workspace-write', '-'] },
  },
  reviewers: {
    claude: { command: ['claude', '--print', '--tools', 'Read,Grep,Glob'] },
    codex: { command: ['codex', 'exec', '--sandbox', 'read-only', '-'] },
  },
};
