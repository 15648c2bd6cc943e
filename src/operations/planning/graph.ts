import type { Kind } from '../../model/kinds.js';
import { blockerEdges, findCycles } from '../../planning/dependencies.js';
import { forestOf, treeAround, type Branch, type Edge } from '../../planning/link-tree.js';
import type { Summary } from '../../store/cache/view.js';
import type { Project } from '../project/project.js';
import { resolveId } from '../lookup/resolve-id.js';
import { specsFirst } from '../lookup/family.js';

export interface GraphOptions {
  from?: string | undefined;
  kind?: Kind | undefined;
  depth?: number | undefined;
  /** Without `from`, archived entities are left out unless this is set. */
  all?: boolean | undefined;
}

export interface Graph {
  nodes: Summary[];
  edges: Edge[];
  cycles: string[][];
}

export function graph(
  project: Project,
  { from, kind, depth = Infinity, all }: GraphOptions,
): Promise<Graph & { roots: Branch[] }> {
  return project.store.read((view) => {
    const root = from === undefined ? null : resolveId(view, from, kind);
    const entities = view.list(root || all ? {} : { archived: false }).sort(specsFirst);
    const places = new Map(entities.map(({ id }, index) => [id, index]));
    const edges: Edge[] = [
      ...entities.flatMap(({ id, parent }) => (parent ? { from: parent, to: id, type: 'parent-child' } : [])),
      ...view.links().map(({ source, target, type }) => ({ from: source, to: target, type })),
    ]
      .filter((edge) => places.has(edge.from) && places.has(edge.to))
      .sort((a, b) => places.get(a.from)! - places.get(b.from)!);
    const { roots, ids } = root ? treeAround(root.id, edges, depth) : forestOf([...places.keys()], edges, depth);
    const waits = view.waits().filter(({ waiter, blocker }) => ids.has(waiter) && ids.has(blocker));
    return {
      nodes: entities.filter(({ id }) => ids.has(id)),
      edges: edges.filter((edge) => ids.has(edge.from) && ids.has(edge.to)),
      cycles: findCycles(blockerEdges(waits)),
      roots,
    };
  });
}
