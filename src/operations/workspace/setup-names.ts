/** What `setup` knows. Apart from it, so that starting the MCP server does not load the editors of config files. */
export const SETUP_NAMES = [
  'claude',
  'codex',
  'cursor',
  'gemini',
  'agents-md',
  'neovim',
  'helix',
  'github',
  'gitlab',
] as const;
