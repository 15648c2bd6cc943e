import { graphlib, layout } from '@dagrejs/dagre';
import { edgesOf, reachable } from '../../planning/dependencies.js';
import type { Dependencies } from '../../operations/page.js';

export const NODE = { width: 210, height: 62 };
const GAP = { rank: 52, node: 16 };

interface Point {
  x: number;
  y: number;
}

/** A curve that passes between dagre's points, and ends on the first and the last. */
function curve(points: Point[]): string {
  const at = ({ x, y }: Point) => `${x.toFixed(1)} ${y.toFixed(1)}`;
  const middle = (a: Point, b: Point) => ({ x: (a.x + b.x) / 2, y: (a.y + b.y) / 2 });
  const bends = points
    .slice(1, -1)
    .map((point, i, all) => `Q${at(point)} ${at(all[i + 1] ? middle(point, all[i + 1]!) : points.at(-1)!)}`);
  return `M${at(points[0]!)} ${bends.join(' ')}`;
}

function layGroup(ids: Set<string>, edges: Dependencies['edges']) {
  const graph = new graphlib.Graph().setGraph({ rankdir: 'LR', ranksep: GAP.rank, nodesep: GAP.node });
  const own = edges.filter(({ waiter }) => ids.has(waiter));
  for (const id of ids) graph.setNode(id, { ...NODE });
  for (const { blocker, waiter } of own) graph.setEdge(blocker, waiter, {});
  layout(graph);
  const corner = (id: string) => {
    const { x, y } = graph.node(id) as Point;
    return { x: x - NODE.width / 2, y: y - NODE.height / 2 };
  };
  const { width, height } = graph.graph() as typeof NODE;
  return {
    width,
    height,
    nodes: [...ids].map((id) => ({ id, ...corner(id) })),
    edges: own.map((edge) => {
      const [from, to] = [corner(edge.blocker), corner(edge.waiter)];
      const inner = (graph.edge(edge.blocker, edge.waiter) as { points: Point[] }).points.slice(1, -1);
      const [start, end] = [
        { x: from.x + NODE.width, y: from.y + NODE.height / 2 },
        { x: to.x - 2, y: to.y + NODE.height / 2 },
      ];
      // It leaves and arrives level.
      const ends = [start, { x: start.x + GAP.rank / 2, y: start.y }, { x: end.x - GAP.rank / 2, y: end.y }, end];
      return { ...edge, path: curve([...ends.slice(0, 2), ...inner.slice(1, -1), ...ends.slice(2)]) };
    }),
  };
}

/** Each connected group on its own, so that a page can flow them. Issues with no links are groups of one. */
export function layGraph({ nodes, edges }: Dependencies) {
  const pairs = edges.flatMap(({ waiter, blocker }): [string, string][] => [
    [waiter, blocker],
    [blocker, waiter],
  ]);
  const neighbours = edgesOf(
    pairs,
    ([from]) => from,
    ([, to]) => to,
  );
  const placed = new Set<string>();
  return nodes.flatMap(({ id }) => {
    if (placed.has(id)) return [];
    const ids = new Set(reachable(neighbours, [id]).keys());
    for (const each of ids) placed.add(each);
    return layGroup(ids, edges);
  });
}
