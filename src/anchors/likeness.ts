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

/** A short hash (FNV-1a) by which a line is known again. */
export function fingerprint(text: string): string {
  let hash = 0x811c9dc5;
  for (let i = 0; i < text.length; i++) hash = Math.imul(hash ^ text.charCodeAt(i), 0x01000193);
  return (hash >>> 0).toString(16).padStart(8, '0');
}

const SKETCH_SIZE = 8;

/** A few characters (MinHash) that two texts share in about the proportion that they share grams. */
export function sketchOf(grams: Set<string>): string {
  const hashes = [...grams].map((gram) => parseInt(fingerprint(gram), 16));
  const least = (round: number) =>
    hashes.reduce(
      (min, hash) => Math.min(min, Math.imul(hash ^ (hash >>> 15), 0x2c1b3c6d + round * 0x297a2d3a) >>> 0),
      Infinity,
    );
  return Array.from({ length: SKETCH_SIZE }, (_, round) => ((least(round) >>> 4) % 36).toString(36)).join('');
}

export function sketchLikeness(a: string, b: string): number {
  const shared = [...a].filter((char, i) => char === b[i]).length / SKETCH_SIZE;
  return (2 * shared) / (1 + shared);
}
