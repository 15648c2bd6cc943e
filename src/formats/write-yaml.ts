import { memoize } from '../model/collections.js';
import { isObject, type Json } from '../model/json.js';

// Written by hand because a first run writes a hundred thousand values, which takes the YAML library seconds.
// Property tests read everything back with that library.

const PLAIN = /^\p{L}(?:[^\p{C}\p{Z}:#]| (?![ #]|$)|:(?! |$)|(?<! )#)*$/u;
const UUID_OR_TIME = /^([\da-f]{8}-[\da-f-]{27}|\d{4}-[\d-]{5}T[\d:.]+Z)$/i;
// Other tools read some of these as booleans.
const KEYWORD = /^(true|false|null|y|n|yes|no|on|off)$/i;
const WORD = /^\p{L}[\p{L}\p{N}_./-]*$/u;
const UNPRINTABLE = /[\x7f-\x9f\u2028\u2029\ufeff\ufffe\uffff]/g;

/** Whether a block can hold it exactly. */
const fitsABlock = (text: string) =>
  text.trim().length === text.length &&
  !/[^\n -~\xa0-\u2027\u202a-\ufefe\uff00-\ufffd]| \n/.test(text) &&
  text.isWellFormed();

const quoted = (text: string) =>
  JSON.stringify(text).replace(UNPRINTABLE, (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`);

// A pattern with Unicode classes takes a millisecond to compile, so ASCII is spared those.
const isAscii = (text: string) => !/[^ -~]/.test(text);
const isAsciiPlain = (text: string) => /^[a-z]/i.test(text) && !/: |:$| [ #]| $/.test(text);
const ASCII_WORD = /^[a-z][\w./-]*$/i;
const isKeyword = (text: string) => text.length < 6 && KEYWORD.test(text);

export const isPlain = (text: string) =>
  text.length < 5000 &&
  (UUID_OR_TIME.test(text) || ((isAscii(text) ? isAsciiPlain(text) : PLAIN.test(text)) && !isKeyword(text)));
export const isWord = (item: Json) =>
  typeof item === 'string' && (ASCII_WORD.test(item) || (!isAscii(item) && WORD.test(item))) && !isKeyword(item);
const keyText = memoize(
  (key: string) => (/^[a-z_]\w*(?:[ .-]\w+)*$/i.test(key) && !isKeyword(key) ? key : quoted(key)),
  200,
);

/** A value on one line, in YAML's flow style. */
function flowText(value: Json): string {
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

/** `value` as it follows a key's colon or an item's dash, to the end of its last line. */
function valueText(value: Json, indent: string, isItem: boolean): string {
  if (typeof value === 'string') {
    if (!value.includes('\n') || !fitsABlock(value)) return ` ${isPlain(value) ? value : quoted(value)}\n`;
    return ` |-\n${indent}${value.replace(/\n(?!\n)/g, `\n${indent}`)}\n`;
  }
  if (typeof value !== 'object' || value === null) return ` ${flowText(value)}\n`;
  if (Array.isArray(value) && value.every(isWord)) return ` [${(value as string[]).join(', ')}]\n`;
  let inner = '';
  if (Array.isArray(value)) for (const item of value) inner += `${indent}-${valueText(item, `${indent}  `, true)}`;
  else for (const key in value) inner += yamlEntry(key, value[key]!, indent);
  return !inner ? ' {}\n' : isItem ? ` ${inner.slice(indent.length)}` : `\n${inner}`;
}

/** One key with its value, as whole lines. Lists of words go on one line. */
export function yamlEntry(key: string, value: Json, indent = ''): string {
  const name = keyText(key);
  // YAML limits a key on the line of its value to 1,024 characters.
  if (name.length > 1000) return `${indent}? ${name}\n${indent}: ${flowText(value)}\n`;
  return `${indent}${name}:${valueText(value, `${indent}  `, false)}`;
}

export const yamlLines = (key: string, value: Json) => yamlEntry(key, value).slice(0, -1).split('\n');
