// Writes docs/cli.md from the commands themselves. A test fails when the two differ.
import fs from 'node:fs';
import path from 'node:path';

const cell = (text) => text.replaceAll('|', '\\|');
// Outside code, <id> would be taken for HTML.
const prose = (text) => text.replace(/`[^`]*`|</g, (match) => (match === '<' ? '\\<' : match));

const optionTable = (options) =>
  [
    '| Option | Meaning |\n|---|---|',
    ...options.map(
      ([flags, help, , byDefault]) =>
        `| \`${flags}\` | ${cell(prose(help))}${byDefault === undefined ? '' : ` (default: ${byDefault})`} |`,
    ),
  ].join('\n');

function sections({ usage, aliases, summary, details, options, examples, commands }, above = []) {
  const text = [
    `${summary[0].toUpperCase()}${summary.slice(1)}.`,
    details,
    aliases && `Also \`${aliases.join('`, `')}\`.`,
  ];
  return [
    `${'#'.repeat(above.length + 2)} \`${[...above, usage].join(' ')}\``,
    prose(text.filter(Boolean).join(' ')),
    ...(options?.length ? [optionTable(options)] : []),
    ...(commands
      ?.filter(({ listed }) => listed !== 'shortcut')
      .flatMap((child) => sections(child, [...above, usage])) ?? [
      ['```sh', ...examples.map((each) => `sudocode ${each}`), '```'].join('\n'),
    ]),
  ];
}

export async function cliReference() {
  const [{ allCommands }, { GLOBAL_OPTIONS }] = [
    await import('../dist/cli/registry.js'),
    await import('../dist/cli/command.js'),
  ];
  const parts = [
    '# Command reference',
    'Made from the commands by `npm run docs`. `sdc` is a short name for `sudocode`. These options go anywhere on the line:',
    optionTable(GLOBAL_OPTIONS),
    'The exit status is 0 for success, 1 for a failure, 2 for wrong usage and 130 when interrupted. Warnings go to stderr, and so does an error: with `--json`, as `{"error": {"code", "message", "hint"}}`. Nothing prompts without a terminal.',
    'An id may be typed in any letter case, without its `i-` or `s-`, as a unique prefix, or as the path of its file.',
    'The spellings of gh and beads work too: `view`, `ls`, `new`, `dep add`, `--body`, `--label`, `--add-label`, `--state` and `--format json`. `create`, `list`, `update`, `close`, `reopen` and `delete` work without `issue` before them.',
    ...(await allCommands()).filter(({ listed }) => listed !== 'shortcut').flatMap((command) => sections(command)),
  ];
  return `${parts.join('\n\n')}\n`;
}

if (process.argv[1] === import.meta.filename)
  fs.writeFileSync(path.join(import.meta.dirname, '..', 'docs', 'cli.md'), await cliReference());
