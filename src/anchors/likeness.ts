const STRUCTURE = /^(?:[\s>]*(?:#{1,6}|[-*+]|\d+[.)]|\d+(?:\.\d+)+)\s)*\s*(?:\[[ xX~-]\]\s)?/;

/** What a line says: without its bullet, number, checkbox, emphasis, spacing or letter case. */
export function essence(line: string): string {
  const text = line.slice(0, 4000).normalize('NFKC').toLowerCase();
  return text.replace(STRUCTURE, '').replace(/[\s*_`~]+/g, '') || text.trim();
}

/** Overlapping pieces of text, which need no spaces between words. Ideographs say as much in two as letters do in three. */
export function gramsOf(text: string): Set<string> {
  const grams = new Set<string>();
  // Formatters change the kind of quotes.
  const padded = `\n${text.replace(/["“”‘’]/g, "'")}\n`;
  for (let i = 0; i < text.length; i++) grams.add(padded.slice(i, i + (padded.charCodeAt(i + 1) > 0x2e80 ? 2 : 3)));
  return grams;
}

export function sharedGrams(a: Set<string>, b: Set<string>): number {
  let count = 0;
  for (const gram of a) if (b.has(gram)) count++;
  return count;
}

/** From 0 to 1. A line that only grew or shrank is more alike than its length alone would say. */
export function likenessOf(shared: number, a: number, b: number): number {
  if (!shared) return 0;
  const dice = (2 * shared) / (a + b);
  const contained = shared / Math.min(a, b);
  const trust = Math.min(1, Math.min(a, b) / 40) * 0.5;
  return dice + Math.max(0, contained - dice) * trust * contained;
}

export const likeness = (a: Set<string>, b: Set<string>) => likenessOf(sharedGrams(a, b), a.size, b.size);

/** FNV-1a. */
function hashOf(text: string): number {
  let hash = 0x811c9dc5;
  for (let i = 0; i < text.length; i++) hash = Math.imul(hash ^ text.charCodeAt(i), 0x01000193);
  return hash;
}

/** A short hash by which a line is known again. */
export const fingerprint = (text: string) => (hashOf(text) >>> 0).toString(16).padStart(8, '0');

const SKETCH_SIZE = 8;

/** A few characters (MinHash) that two texts share in about the proportion that they share grams. */
export function sketchOf(grams: Set<string>, size = SKETCH_SIZE): string {
  const hashes = Int32Array.from(grams, hashOf).map((hash) => hash ^ (hash >>> 15));
  const least = (round: number) => {
    const factor = (0x2c1b3c6d + round * 0x297a2d3a) | 0;
    let min = Infinity;
    for (let i = 0; i < hashes.length; i++) min = Math.min(min, Math.imul(hashes[i]!, factor) >>> 0);
    return min;
  };
  return Array.from({ length: size }, (_, round) => ((least(round) >>> 4) % 36).toString(36)).join('');
}

/** A short sketch is the start of the longer one of the same text. */
export function sketchLikeness(a: string, b: string): number {
  const size = Math.min(a.length, b.length);
  let same = 0;
  for (let i = 0; i < size; i++) if (a[i] === b[i]) same++;
  const shared = size && same / size;
  return (2 * shared) / (1 + shared);
}
