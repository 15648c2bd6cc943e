import { addTo } from '../model/collections.js';

// Branches share commits: all of main's do, as a release branch sees them. So they are cut into stretches that form
// trees, and each stretch is read once. The work then grows with branches plus commits, and not with their product.

/** Commits, each with its parents, and each before its parents. */
type Graph = Map<string, string[]>;

/** A run of commits from which no other branch parts. */
export interface Stretch {
  base: string;
  tip: string;
  /** Its commits, newest first. */
  commits: string[];
  /** The stretch that ends at its base. Null where that base is `parted`. */
  parent: Stretch | null;
  /** The last commit that it shares with our history. */
  parted: string;
}

interface Link {
  parted: string;
  /** The parent through which it gets there. Null for a commit that has it as a parent. */
  via: string | null;
  depth: number;
}

/** `ahead` has the commits that our history lacks. `isNewer` compares two that it has. */
function linksOf(ahead: Graph, isNewer: (a: string, b: string) => boolean): Map<string, Link> {
  const links = new Map<string, Link>();
  const through = (parent: string): Link | [] => {
    if (!ahead.has(parent)) return { parted: parent, via: null, depth: 0 };
    const link = links.get(parent);
    return link ? { parted: link.parted, via: parent, depth: link.depth + 1 } : [];
  };
  // A merge follows the side that has the most of our history, and then the longer one.
  const better = (a: Link, b: Link) =>
    (a.parted === b.parted ? b.depth > a.depth : isNewer(b.parted, a.parted)) ? b : a;
  for (const [commit, parents] of [...ahead].reverse()) {
    const ways = parents.flatMap(through);
    if (ways.length) links.set(commit, ways.reduce(better));
  }
  return links;
}

/** By its tip, each stretch on the way to these tips. A history that is unrelated to ours has none. */
export function stretchesOf(
  ahead: Graph,
  tips: string[],
  isNewer: (a: string, b: string) => boolean,
): Map<string, Stretch> {
  const links = linksOf(ahead, isNewer);
  const cuts = new Set(tips.filter((tip) => links.has(tip)));
  const seen = new Set<string>();
  for (const tip of [...cuts]) {
    let commit: string | null = tip;
    for (; commit && !seen.has(commit); commit = links.get(commit)!.via) seen.add(commit);
    if (commit) cuts.add(commit);
  }

  const stretches = new Map<string, Stretch>();
  // Parents come first in `links`.
  for (const [tip, { parted, via }] of links) {
    if (!cuts.has(tip)) continue;
    const commits = [tip];
    let base = via;
    for (; base && !cuts.has(base); base = links.get(base)!.via) commits.push(base);
    stretches.set(tip, { base: base ?? parted, tip, commits, parent: base ? stretches.get(base)! : null, parted });
  }
  return stretches;
}

/** A stretch, or what a checkout has not committed. */
export interface TreeNode<Change> {
  parent: TreeNode<Change> | null;
  changes: Change[];
}

/** An entity's changes on the way to some leaf: the first has its old version, and the last its new one. */
export interface EntitySpan<Change> {
  first: Change;
  last: Change;
}

/**
 * For each leaf, the entities that it has changed. A version that several leaves have is given to one of them,
 * and the leaves that come first are preferred.
 */
export function spansOf<Change extends { key: string }>(leaves: TreeNode<Change>[]): EntitySpan<Change>[][] {
  const children = new Map<TreeNode<Change> | null, TreeNode<Change>[]>();
  const placed = new Set<TreeNode<Change>>();
  for (const leaf of leaves)
    for (let node: TreeNode<Change> | null = leaf; node && !placed.has(node); node = node.parent) {
      placed.add(node);
      addTo(children, node.parent, node);
    }

  const found = new Map(leaves.map((leaf): [TreeNode<Change>, EntitySpan<Change>[]] => [leaf, []]));
  const current = new Map<string, EntitySpan<Change> | undefined>();
  const given = new Set<EntitySpan<Change>>();
  const waiting = new Set<EntitySpan<Change>>();
  const replace = (key: string, span: EntitySpan<Change> | undefined) => {
    waiting.delete(current.get(key)!);
    current.set(key, span);
    if (span && !given.has(span)) waiting.add(span);
  };
  // A stack in place of recursion, since there may be thousands of stretches in a row.
  const tasks: (() => void)[] = [];
  const enterLater = (parent: TreeNode<Change> | null) =>
    children
      .get(parent)
      ?.toReversed()
      .forEach((node) => tasks.push(() => enter(node)));
  function enter(node: TreeNode<Change>): void {
    for (const change of node.changes) {
      const earlier = current.get(change.key);
      tasks.push(() => replace(change.key, earlier));
      replace(change.key, { first: earlier?.first ?? change, last: change });
    }
    if (!found.has(node)) return enterLater(node);
    found.set(node, [...waiting]);
    for (const span of waiting) given.add(span);
    waiting.clear();
  }
  enterLater(null);
  while (tasks.length) tasks.pop()!();
  return [...found.values()];
}
