import type { GraphOptions } from '../../../operations/planning/graph.js';
import { oneOf, wholeNumber, type CommandSpec } from '../../command.js';
import { jsonText, textOf, type Cli } from '../../context.js';
import { stateAt } from '../../render/entities.js';
import type { Look } from '../../render/look.js';

export const GRAPH_FORMATS = ['ascii', 'dot', 'mermaid', 'json'];

/** The graph as text in one of GRAPH_FORMATS. */
export async function graphText(
  cli: Cli,
  options: GraphOptions,
  format: string,
  look: Look = cli.look,
): Promise<string> {
  const { graph } = await import('../../../operations/planning/graph.js');
  const { roots, ...found } = await graph(cli.project(), options);
  const now = cli.project().now();
  const nodes = found.nodes.map((node) => {
    const { id, kind, title, status, priority, archived } = node;
    return { id, kind, title, status: format === 'json' ? status : stateAt(node, now), priority, archived };
  });
  const shown = { ...found, nodes };
  if (format === 'json') return `${jsonText(shown)}\n`;
  if (format === 'ascii') return textOf((await import('../../render/tree.js')).renderTree(look, { ...shown, roots }));
  const { toDot, toMermaid } = await import('../../../formats/graph-text.js');
  return `${(format === 'dot' ? toDot : toMermaid)(shown)}\n`;
}

export const commands: CommandSpec[] = [
  {
    usage: 'graph',
    listed: 'minor',
    summary: 'draw specs, issues and their links',
    details: 'With --from, it draws what that one rests on, then what rests on it.',
    options: [
      ['--from <id>', 'only what is connected to this spec or issue'],
      ['--depth <n>', 'follow at most this many links', wholeNumber],
      ['--format <format>', GRAPH_FORMATS.join(', '), oneOf(...GRAPH_FORMATS), 'ascii'],
      ['--all', 'also draw what is archived'],
    ],
    examples: ['graph --from s-8h2kd0 --depth 2', 'graph --format dot | dot -Tsvg > graph.svg'],
    async run(cli, { format, ...options }: GraphOptions & { format: string }) {
      cli.io.stdout(await graphText(cli, options, cli.json ? 'json' : format));
    },
  },
];
