import { isObject, type Json } from '../model/json.js';

// Written by hand because a first run writes a hundred thousand values, which takes the YAML library seconds.
// Property tests read everything back with that library.

const PLAIN = /^\p{L}(?:[^\p{C}\p{Z}:#]| (?![ #]|$)|:(?! |$)|(?<! )#)*$/u;
const UUID_OR_TIME = /^([\da-f]{8}-[\da-f-]{27}|\d{4}-[\d-]{5}T[\d:.]+Z)$/i;
// Other tools read some of these as booleans.
const KEYWORD = /^(true|false|null|y|n|yes|no|on|off)$/i;
const WORD = /^\p{L}[\p{L}\p{N}_./-]*$/u;
// A block cannot hold these exactly.
const NEEDS_ESCAPES = /^\s|\s$|[ \t]\n|[^\P{Cc}\n]|[\u2028\u2029\ufeff\ufffe\uffff]|\p{Cs}/u;

const quoted = (text: string) =>
  JSON.stringify(text).replace(
    /[\x7f-\x9f\u2028\u2029\ufeff\ufffe\uffff]/g,
    (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );

// A pattern with Unicode classes takes a millisecond to compile, so ASCII is spared those.
const isAscii = (text: string) => /^[ -~]*$/.test(text);
const ASCII_PLAIN = /^[a-z](?:[^ :#]| (?![ #]|$)|:(?! |$)|(?<! )#)*$/i;
const ASCII_WORD = /^[a-z][\w./-]*$/i;

export const isPlain = (text: string) =>
  text.length < 5000 &&
  ((isAscii(text) ? ASCII_PLAIN : PLAIN).test(text) ? !KEYWORD.test(text) : UUID_OR_TIME.test(text));
export const isWord = (item: Json) =>
  typeof item === 'string' && (isAscii(item) ? ASCII_WORD : WORD).test(item) && !KEYWORD.test(item);
const keyText = (key: string) => (/^[a-z_]\w*(?:[ .-]\w+)*$/i.test(key) && !KEYWORD.test(key) ? key : quoted(key));

/** A value on one line, in YAML's flow style. */
export function flowText(value: Json): string {
  if (Array.isArray(value)) return `[${value.map(flowText).join(', ')}]`;
  if (isObject(value))
    return `{${Object.entries(value)
      .map(([key, each]) => `${keyText(key)}: ${flowText(each)}`)
      .join(', ')}}`;
  return typeof value !== 'string'
    ? JSON.stringify(value)
    : isWord(value) || UUID_OR_TIME.test(value)
      ? value
      : quoted(value);
}

/** The lines of `value` after `start`, which is a key with its colon or an item's dash. */
function linesOf(start: string, value: Json, indent: string): string[] {
  if (typeof value === 'string') {
    if (!value.includes('\n') || NEEDS_ESCAPES.test(value))
      return [`${start} ${isPlain(value) ? value : quoted(value)}`];
    return [`${start} |-`, ...value.split('\n').map((line) => line && indent + line)];
  }
  const isLeaf = Array.isArray(value) ? value.every(isWord) : !isObject(value) || !Object.keys(value).length;
  if (isLeaf) return [`${start} ${flowText(value)}`];
  const inner = Array.isArray(value)
    ? value.flatMap((item) => linesOf(`${indent}-`, item, `${indent}  `))
    : Object.entries(value as Record<string, Json>).flatMap(([key, each]) => entryLines(key, each, indent));
  return start.endsWith('-') ? inner.with(0, `${start} ${inner[0]!.trimStart()}`) : [start, ...inner];
}

function entryLines(key: string, value: Json, indent: string): string[] {
  const name = keyText(key);
  // YAML limits a key on the line of its value to 1,024 characters.
  if (name.length > 1000) return [`${indent}? ${name}`, `${indent}: ${flowText(value)}`];
  return linesOf(`${indent}${name}:`, value, `${indent}  `);
}

/** One top-level key with its value, as lines. Lists of words go on one line. */
export const yamlEntry = (key: string, value: Json) => entryLines(key, value, '');
