// An MCP plugin. To use it: sudocode config set plugins '["./path/to/workload-plugin.js"]'

/** @type {import('sudocode-tracker').PluginTool[]} */
export default [
  {
    name: 'workload',
    description: 'How many unfinished issues each assignee has.',
    inputSchema: { type: 'object', properties: { tag: { type: 'string', description: 'Only issues with this tag' } } },
    readOnly: true,
    async handler({ tag }, workspace) {
      const status = 'open,in_progress,blocked,needs_review';
      const counts = new Map();
      for (const { assignee } of await workspace.list('issue', { status, tags: tag ? [tag] : [] }))
        counts.set(assignee ?? 'nobody', (counts.get(assignee ?? 'nobody') ?? 0) + 1);
      return Object.fromEntries(counts);
    },
  },
];
