import fs from 'node:fs';
import { packagePath, packageText } from '../model/package-files.js';
import { markedBlock, ownFile, tomlServer, type Edit } from './config-edits.js';
import { jsonServer } from './json-server.js';

// These files are committed, so neither form names a folder of this machine.
export const ON_PATH = { command: 'sudocode-mcp', args: [] };
export const IN_PROJECT = { command: 'node', args: ['node_modules/sudocode-tracker/bin/sudocode-mcp.js'] };
type Server = typeof IN_PROJECT;

const prompt = (...path: string[]) => packageText('prompts', ...path).replaceAll('\r\n', '\n');

const skills = (pathOf: (name: string) => string, adapt = (text: string) => text) =>
  fs
    .readdirSync(packagePath('prompts', 'skills'))
    .sort()
    .map((file): [string, Edit] => [pathOf(file.replace('.md', '')), ownFile(adapt(prompt('skills', file)))]);

interface Target {
  /** By path, relative to the project. */
  edits: (server: Server) => [string, Edit][];
  next: string;
}

export const SETUP_TARGETS = {
  claude: {
    edits: (server) => [
      ['.mcp.json', jsonServer([server, ON_PATH, IN_PROJECT])],
      ...skills((name) => `.claude/skills/${name}/SKILL.md`),
    ],
    next: 'Start Claude Code here, and approve the sudocode server when it asks.',
  },
  codex: {
    edits: (server) => [
      ['.codex/config.toml', tomlServer(server)],
      ...skills((name) => `.agents/skills/${name}/SKILL.md`),
    ],
    next: "Start Codex here. It reads a project's configuration once you trust the project.",
  },
  cursor: {
    edits: (server) => [
      ['.cursor/mcp.json', jsonServer([server, ON_PATH, IN_PROJECT])],
      ...skills(
        (name) => `.cursor/rules/${name}.mdc`,
        (text) => text.replace(/^name: .*/m, 'alwaysApply: false'),
      ),
    ],
    next: "Open the project in Cursor, and turn on the sudocode server in Cursor's MCP settings.",
  },
  'agents-md': {
    edits: () => [
      ['AGENTS.md', markedBlock(prompt('agents-md.md'), ['<!-- ', ' -->'])],
      ...skills((name) => `.sudocode/skills/${name}.md`),
    ],
    next: 'Any agent that reads AGENTS.md will now use the sudocode command.',
  },
} satisfies Record<string, Target>;
