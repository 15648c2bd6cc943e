import type { Json, JsonObject } from '../model/json.js';
import { isPlain, isWord } from './write-yaml.js';

// Reads the part of YAML that write-yaml.ts writes, some thirty times faster than the library, which gets all else.

const ENTRY = /^([a-z][a-z_]*):(?: (.+))?$/s;
const KEYWORD = /^(true|false|null)$/;
const MOST_LINES = 20_000;
const DEEPEST = 20;

const NOT_SIMPLE = new Error();

function scalar(text: string): Json {
  if (isPlain(text)) return text;
  if (KEYWORD.test(text) || /^(0|[1-9]\d{0,8})$/.test(text)) return JSON.parse(text) as Json;
  const items = /^\[.*\]$/.test(text) ? text.slice(1, -1).split(', ') : null;
  if (items && (text === '[]' || items.every(isWord))) return text === '[]' ? [] : items;
  if (text[0] !== '"' || !text.endsWith('"') || /[\p{Cc}\ufeff]/u.test(text)) throw NOT_SIMPLE;
  return JSON.parse(text) as string;
}

class Reader {
  at = 0;

  constructor(private readonly lines: string[]) {}

  /** The next line without `indent`, if it has that much. */
  private peek = (indent: string) =>
    this.lines[this.at]?.startsWith(indent) ? this.lines[this.at]!.slice(indent.length) : '';

  private block(indent: string): string {
    const start = this.at;
    while (this.lines[this.at] === '' || this.peek(indent)) this.at++;
    const text = this.lines
      .slice(start, this.at)
      .map((line) => line.slice(indent.length))
      .join('\n');
    if (/^\s|^$|\s$|[ \t]\n|[^\P{Cc}\n]/u.test(text)) throw NOT_SIMPLE;
    return text;
  }

  /** `text` is what followed the key or the dash, and `indent` is that of any lines below. */
  private value(text: string | undefined, indent: string): Json {
    if (indent.length > DEEPEST) throw NOT_SIMPLE;
    if (text !== undefined) return text === '|-' ? this.block(indent) : scalar(text);
    if (!this.peek(indent).startsWith('- ')) return this.map(indent);
    const items: Json[] = [];
    for (let line: string; (line = this.peek(indent)).startsWith('- ');) {
      const rest = line.slice(2);
      if (ENTRY.test(rest)) items.push(this.map(`${indent}  `, rest));
      else items.push((this.at++, this.value(rest, `${indent}  `)));
    }
    return items;
  }

  map(indent: string, first = this.peek(indent)): JsonObject {
    const map: JsonObject = {};
    let line = first;
    do {
      const [, key, text] = ENTRY.exec(line) ?? [];
      if (!key || key.length > 100 || KEYWORD.test(key) || key in map) throw NOT_SIMPLE;
      this.at++;
      map[key] = this.value(text, `${indent}  `);
    } while ((line = this.peek(indent)));
    return map;
  }
}

/** What `parseYaml` would give for these lines, or null unless all of them are of that simple kind. */
export function parseSimpleYaml(lines: string[]): JsonObject | null {
  if (!lines.length || lines.length > MOST_LINES) return lines.length ? null : {};
  try {
    const reader = new Reader(lines);
    const data = reader.map('');
    return reader.at === lines.length ? data : null;
  } catch {
    return null;
  }
}
