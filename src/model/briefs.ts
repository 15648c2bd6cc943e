import { packageText } from './package-files.js';

// What we tell agents is in prompts/. A run's prompt, the session hook and the MCP server say the same under a run.

export const promptText = (name: string, id: string) =>
  packageText('prompts', name)
    .trim()
    .replaceAll('<id>', () => id);

/** For a hook or a server, which an agent may read before its prompt. */
export const briefUnderRun = (id: string, title?: string) =>
  `\`sudocode run\` has started you on ${id}${title ? ` (${title})` : ''}. ${promptText('under-run.md', id)}`;
