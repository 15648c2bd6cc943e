import { CST, Document, Lexer, isScalar, parseDocument, visit, type Scalar } from 'yaml';
import { SudocodeError, messageOf } from '../model/errors.js';
import { depthExceeds, type Json } from '../model/json.js';
import { LIMITS } from '../model/limits.js';

const HINT = 'Fix the YAML on that line; text with punctuation is safest in double quotes.';
const tooDeep = () => new SudocodeError('too_large', `The YAML nests deeper than ${LIMITS.nesting} levels.`, HINT, 1);

// yaml's own check for repeated keys is quadratic.
const parse = (text: string) =>
  parseDocument(text, {
    schema: 'core',
    resolveKnownTags: false,
    uniqueKeys: false,
    prettyErrors: false,
    logLevel: 'error',
  });

const SURELY_SMALL = 2000;

/** The parser takes hundreds of bytes for each value, and the lexer none. */
function refuseIfHuge(text: string): void {
  let [values, depth] = [0, 0];
  for (const token of new Lexer().lex(text)) {
    const type = CST.tokenType(token);
    if (type === 'flow-seq-start' || type === 'flow-map-start') depth++;
    else if (type === 'flow-seq-end' || type === 'flow-map-end') depth--;
    else if (type && type !== 'space') values++;
    if (depth > LIMITS.nesting) throw tooDeep();
    if (values > LIMITS.yamlTokens)
      throw new SudocodeError('too_large', 'The YAML has too many values.', 'Move data to the body.', 1);
  }
}

/** Parses YAML as data. Dates, `010` and `1.10` stay the text that was typed. An error carries its line. */
export function parseYaml(text: string): Json {
  if (text.length > SURELY_SMALL) refuseIfHuge(text);
  const document = parse(text);
  const [error] = document.errors;
  if (error?.code === 'RESOURCE_EXHAUSTION') throw tooDeep();
  if (error) {
    const line = text.slice(0, error.pos[0]).trimEnd().split('\n').length;
    const startsLine = /(^|\n)\s*$/.test(text.slice(Math.max(0, error.pos[0] - 100), error.pos[0]));
    const atEnd = error.pos[0] >= text.trimEnd().length;
    throw new SudocodeError(
      'unreadable',
      `${error.message}.`,
      HINT,
      line + Number(startsLine && !atEnd && error.pos[0] > 0),
    );
  }
  try {
    visit(document, {
      Scalar(_, node) {
        const typed = typeof node.value === 'number' || typeof node.value === 'boolean';
        if (typed && JSON.stringify(node.value) !== node.source) node.value = node.source;
      },
    });
    const value = document.toJS({ maxAliasCount: LIMITS.yamlAliases }) as Json;
    if (depthExceeds(value, LIMITS.nesting)) throw tooDeep();
    return value;
  } catch (cause) {
    if (cause instanceof RangeError) throw tooDeep();
    throw cause instanceof SudocodeError ? cause : new SudocodeError('unreadable', `${messageOf(cause)}.`, HINT, 1);
  }
}

/** The comment at the end of a `key: value` line, with its `#`. */
export function trailingComment(line: string): string {
  if (!/\s#(\s|$)/.test(line)) return '';
  let comment = '';
  visit(parse(line), { Node: (_, node) => void (comment ||= node.comment ?? '') });
  return comment && ` #${comment}`;
}

const PLAIN_WORD = /^[\p{L}\p{N}][\p{L}\p{N}_./-]*$/u;
// Block scalars cannot hold these exactly, and a marker line would read as a conflict.
const NEEDS_ESCAPES = /^\s|\s$|[ \t]\n|[^\P{Cc}\n]|[\u2028\u2029\ufeff]|\p{Cs}/u;
// Other tools read these as booleans, dates or numbers.
const AMBIGUOUS = /^(y|n|yes|no|on|off|<<|[\d:_-]+)$/i;

/** Most values are words, ids, times or small numbers, and a first run writes a hundred thousand of them. */
const isPlain = (value: Json): value is string | number =>
  typeof value === 'string'
    ? /^([a-z][\w ./-]*\w|[\da-f]{8}-[\da-f-]{27}|\d{4}-[\d-]{5}T[\d:.]+Z)$/i.test(value) &&
      !/^(true|false|null)$/i.test(value) &&
      !AMBIGUOUS.test(value)
    : Number.isSafeInteger(value);

/** One top-level key with its value, as lines. Short lists of words go on one line. */
export function yamlEntry(key: string, value: Json): string[] {
  if (/^[a-z]+(_[a-z]+)*$/.test(key) && isPlain(key)) {
    if (isPlain(value)) return [`${key}: ${value}`];
    const isWord = (item: Json): item is string => typeof item === 'string' && isPlain(item) && PLAIN_WORD.test(item);
    if (Array.isArray(value) && value.every(isWord)) return [`${key}: [${value.join(', ')}]`];
  }
  const document = new Document(new Map([[key, value]]), { aliasDuplicateObjects: false });
  visit(document, {
    Seq(_, node) {
      node.flow = node.items.every((item) => isScalar(item) && PLAIN_WORD.test(String(item.value)));
    },
    Scalar(role, node: Scalar) {
      if (typeof node.value !== 'string') return;
      const oddKey = role === 'key' && !/^\w[\w .-]*$/.test(node.value);
      if (
        oddKey ||
        NEEDS_ESCAPES.test(node.value) ||
        AMBIGUOUS.test(node.value) ||
        /\s#/.test(node.value.split('\n')[0]!)
      ) {
        node.type = 'QUOTE_DOUBLE';
      }
    },
  });
  const options = {
    lineWidth: 0,
    flowCollectionPadding: false,
    doubleQuotedAsJSON: true,
    blockQuote: 'literal',
  } as const;
  return document.toString(options).slice(0, -1).split('\n');
}
