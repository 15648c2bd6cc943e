import { addTo } from '../model/collections.js';

/** `parent-child` runs from the parent. */
export interface Edge {
  from: string;
  to: string;
  type: string;
}

/** How an edge reads from its source, and from its target. Stronger ones come first. */
export const EDGE_WORDS: Record<string, [string, string]> = {
  'parent-child': ['child', 'part of'],
  implements: ['implements', 'implemented by'],
  'depends-on': ['waits for', 'blocks'],
  blocks: ['blocks', 'waits for'],
  'discovered-from': ['found in', 'led to'],
  related: ['related to', 'related to'],
  references: ['references', 'referenced by'],
};

const TYPES = Object.keys(EDGE_WORDS);
const isWeak = ({ type }: Edge) => type === 'related' || type === 'references';

/** The end that comes first in the work (the parent, the spec, the blocker), then the other. */
const endsOf = ({ from, to, type }: Edge): [upper: string, lower: string] =>
  type === 'parent-child' || type === 'blocks' ? [from, to] : [to, from];

export interface Branch {
  id: string;
  /** How it relates to the line that it hangs from. */
  words: string;
  /** Its own branches hang from another line. */
  repeated: boolean;
  /** It has branches beyond the depth that was asked for. */
  cut: boolean;
  branches: Branch[];
}

interface Step {
  id: string;
  edge: Edge;
}

function stepsOf(edges: Edge[]) {
  const [up, down] = [new Map<string, Step[]>(), new Map<string, Step[]>()];
  for (const edge of edges.toSorted((a, b) => TYPES.indexOf(a.type) - TYPES.indexOf(b.type))) {
    const [upper, lower] = endsOf(edge);
    addTo(up, lower, { id: upper, edge });
    addTo(down, upper, { id: lower, edge });
  }
  return { up, down };
}

const branchOf = (id: string, words = '', repeated = false): Branch => ({
  id,
  words,
  repeated,
  cut: false,
  branches: [],
});

/** Breadth first, so that each id opens once, at its shallowest place. That makes diamonds and cycles finite. */
function grow(
  roots: Branch[],
  steps: Map<string, Step[]>,
  depth: number,
  seen: Set<string>,
  opens: (edge: Edge) => boolean,
) {
  for (let level = 0, row = roots; row.length; level++) {
    row = row.flatMap((branch) => {
      const all = steps.get(branch.id) ?? [];
      branch.cut ||= level >= depth && all.length > 0;
      const shown = new Map<string, Branch>();
      for (const { id, edge } of level < depth ? all : []) {
        const words = EDGE_WORDS[edge.type]![Number(edge.to === branch.id)]!;
        const known = shown.get(id);
        if (known && !isWeak(edge) && !known.words.includes(words)) known.words += `, ${words}`;
        if (known) continue;
        shown.set(id, branchOf(id, words, seen.has(id) || !opens(edge)));
        if (opens(edge)) seen.add(id);
      }
      branch.branches = branch.branches.concat([...shown.values()]);
      return [...shown.values()].filter(({ repeated }) => !repeated);
    });
  }
}

/** What one entity rests on, then what rests on it. */
export function treeAround(id: string, edges: Edge[], depth: number): { roots: Branch[]; ids: Set<string> } {
  const { up, down } = stepsOf(edges);
  const [root, ids] = [branchOf(id), new Set([id])];
  for (const steps of [up, down]) grow([root], steps, depth, ids, () => true);
  return { roots: [root], ids };
}

/** Everything, hanging from what rests on nothing. `all` gives the order. */
export function forestOf(all: string[], edges: Edge[], depth: number): { roots: Branch[]; ids: Set<string> } {
  const { up, down } = stepsOf(edges);
  const strong = (edge: Edge) => !isWeak(edge);
  const tops = all.filter((id) => !up.get(id)?.some(({ edge }) => strong(edge)));
  const reached = new Set(tops);
  grow(
    tops.map((id) => branchOf(id)),
    down,
    Infinity,
    reached,
    strong,
  );
  // A cycle has no top, so one of its members stands in.
  for (const id of all) {
    if (reached.has(id)) continue;
    tops.push(id);
    grow([branchOf(id)], down, Infinity, reached.add(id), strong);
  }
  const [roots, ids] = [tops.map((id) => branchOf(id)), new Set(tops)];
  grow(roots, down, depth, ids, strong);
  return { roots, ids };
}
