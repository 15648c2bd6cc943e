import type { Json, JsonObject } from '../model/json.js';

// Most frontmatter is one plain value a line, which the YAML parser is slow over.

const ENTRY = /^([a-z][a-z_]*): (.+)$/;
const KEYWORD = /^(true|false|null)$/i;
const TEXT = /^[A-Za-z](?:[ -"$-9;-~]*[!-"$-9;-~])?$/;
const WORD = /^[A-Za-z][\w./-]*$/;
const UUID_OR_TIME = /^([\da-f]{8}-[\da-f]{4}-[\da-f-]{22}|\d{4}-\d\d-\d\dT[\d:.]+Z)$/;

function simpleValue(text: string): Json | undefined {
  if (KEYWORD.test(text)) return text === 'true' || undefined;
  if (TEXT.test(text) || UUID_OR_TIME.test(text)) return text;
  if (/^\d$/.test(text)) return Number(text);
  if (/^"[ !#-[\]-~]*"$/.test(text)) return text.slice(1, -1);
  const items = /^\[.+\]$/.test(text) ? text.slice(1, -1).split(', ') : [];
  return items.length && items.every((item) => WORD.test(item) && !KEYWORD.test(item)) ? items : undefined;
}

/** What `parseYaml` would give for these lines, or null unless every one is of the simplest kind. */
export function parseSimpleYaml(lines: string[]): JsonObject | null {
  const data = new Map<string, Json>();
  for (const line of lines) {
    const [, key, text] = (line.length < 1000 && ENTRY.exec(line)) || [];
    const value = key && !KEYWORD.test(key) && !data.has(key) ? simpleValue(text!) : undefined;
    if (value === undefined) return null;
    data.set(key!, value);
  }
  return Object.fromEntries(data);
}
