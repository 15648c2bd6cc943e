// Escapes would drive the terminal, and direction overrides would make text read as other text.
const UNSAFE = /[^\P{Cc}\n\t]|[\u202a-\u202e\u2066-\u2069]/gu;

export const harmless = (text: string) => text.replace(UNSAFE, '\ufffd');

/** A copy of plain data in which no string can affect a terminal. */
export function harmlessData<T>(value: T): T {
  if (typeof value === 'string') return harmless(value) as T;
  if (Array.isArray(value)) return (value as unknown[]).map(harmlessData) as T;
  if (typeof value !== 'object' || value === null) return value;
  const entries = Object.entries(value).map(([key, item]) => [
    harmless(key),
    // A title is one line wherever it is shown.
    key === 'title' && typeof item === 'string' ? harmless(item).replace(/[\n\t]/g, ' ') : harmlessData(item),
  ]);
  return Object.fromEntries(entries) as T;
}
