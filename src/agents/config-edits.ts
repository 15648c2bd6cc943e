import { applyEdits, modify, parse, printParseErrorCode, type ParseError } from 'jsonc-parser';
import { lineEnding } from '../formats/encoding.js';
import { SudocodeError } from '../model/errors.js';
import { sha1 } from '../model/ids.js';
import { isObject, sameJson, type Json, type JsonObject } from '../model/json.js';

/** From a file's text to its new text, null being no file; or the reason to keep it as it is. */
export type Edit = (text: string | null, remove: boolean) => string | null | { kept: string };

const OWN_SERVER = { kept: 'it has a sudocode server of your own' };
const unusable = (message: string) => new SudocodeError('bad_config', message, 'Fix it. Nothing was changed.');

function parsed(text: string): JsonObject {
  const errors: ParseError[] = [];
  const value = parse(text, errors, { allowTrailingComma: true }) as Json;
  const [error] = errors;
  if (error) {
    const line = text.slice(0, error.offset).split('\n').length;
    throw unusable(`line ${line} is not valid JSON (${printParseErrorCode(error.error)}).`);
  }
  if (!isObject(value) || !isObject(value.mcpServers ?? {})) throw unusable('it is not an object of MCP servers.');
  return value;
}

/** `mcpServers.sudocode` in a JSON file. `ours` is every form that we write, the wanted one first. */
export const jsonServer =
  (ours: JsonObject[]): Edit =>
  (before, remove) => {
    const text = before?.trim() ? before : '{}\n';
    const servers = (parsed(text).mcpServers ?? {}) as JsonObject;
    if (servers.sudocode !== undefined && !ours.some((each) => sameJson(each, servers.sudocode))) return OWN_SERVER;
    if (sameJson(servers.sudocode, remove ? undefined : ours[0])) return before;
    const indent = /^[ \t]+(?=")/m.exec(text)?.[0] ?? '  ';
    const formattingOptions = { insertSpaces: indent[0] === ' ', tabSize: indent.length, eol: lineEnding(text) };
    const path = remove && Object.keys(servers).length === 1 ? ['mcpServers'] : ['mcpServers', 'sudocode'];
    // Going first leaves the lines of every other entry alone.
    const edits = modify(text, path, remove ? undefined : ours[0], { formattingOptions, getInsertionIndex: () => 0 });
    const after = applyEdits(text, edits);
    return /^\s*\{\s*\}\s*$/.test(after) ? null : after;
  };

/** Lines between two markers, at the end of a file that is otherwise the user's. */
export const markedBlock =
  (begin: string, body: string, end: string): Edit =>
  (before, remove) => {
    const text = before ?? '';
    const eol = lineEnding(text);
    const block = [begin, body.trim(), end].join('\n').replaceAll('\n', eol);
    const [from, to] = [text.indexOf(begin), text.indexOf(end)];
    if (from < 0 && to < 0) return remove ? before : `${text && text + eol}${block}${eol}`;
    if (from < 0 || to < from) throw unusable(`it has only one of the lines "${begin}" and "${end}".`);
    const [head, tail] = [text.slice(0, from), text.slice(to + end.length)];
    if (!remove) return head + block + tail;
    const rest = tail.replace(/^\r?\n/, '');
    return (rest && !/\n\r?\n$/.test(head) ? head : head.replace(/\r?\n$/, '')) + rest || null;
  };

export function tomlServer({ command, args }: JsonObject): Edit {
  const table = `[mcp_servers.sudocode]\ncommand = ${JSON.stringify(command)}\nargs = ${JSON.stringify(args)}`;
  const edit = markedBlock('# sudocode: begin', table, '# sudocode: end');
  return (before, remove) => {
    const others = (edit(before, true) as string | null) ?? '';
    if (remove) return edit(before, true);
    if (/^\s*\[?\s*(mcp_servers\s*\.\s*)?["']?sudocode["']?\s*[\].=]/m.test(others)) return OWN_SERVER;
    // TOML cannot add to a table that is written inline.
    if (/^\s*mcp_servers\s*=/m.test(others)) return { kept: 'its mcp_servers is inline; add sudocode by hand' };
    return edit(before, false);
  };
}

const signed = (text: string) =>
  `${text}\n<!-- From sudocode setup (${sha1(text).slice(0, 8)}). Once edited, it is left alone. -->\n`;

/** A file of ours. Its last line holds a hash, which shows whether the user has made it their own. */
export const ownFile =
  (content: string): Edit =>
  (before, remove) => {
    const text = before?.replaceAll('\r\n', '\n');
    const isOurs = text === undefined || text === signed(text.slice(0, text.lastIndexOf('\n<!-- From sudocode setup')));
    if (!isOurs) return { kept: 'you have edited it' };
    return remove ? null : text === signed(content) ? before : signed(content);
  };
