import {
  findNodeAtLocation,
  getNodeValue,
  parseTree,
  printParseErrorCode,
  type Node,
  type ParseError,
} from 'jsonc-parser';
import { jsonIndent, lineEnding } from '../formats/encoding.js';
import { sameJson, type JsonObject } from '../model/json.js';
import { OWN_SERVER, unusable, type Edit } from './config-edits.js';

// The library's own edits reformat what is around them and drop comments, so it is used only to find places.

function treeOf(text: string): Node {
  const errors: ParseError[] = [];
  const root = parseTree(text, errors, { allowTrailingComma: true });
  const [error] = errors;
  if (error)
    throw unusable(
      `line ${text.slice(0, error.offset).split('\n').length} is not valid JSON (${printParseErrorCode(error.error)}).`,
    );
  if (root?.type === 'object' && (findNodeAtLocation(root, ['mcpServers']) ?? root).type === 'object') return root;
  throw unusable('it is not an object of MCP servers.');
}

const sourceOf = (text: string, { offset, length }: Node) => text.slice(offset, offset + length);

/** A value as JSON, indented as this file would have it at that depth. */
function spelled(text: string, value: JsonObject, depth: number): [margin: string, json: string] {
  const indent = jsonIndent(text);
  const margin = lineEnding(text) + indent.repeat(depth);
  return [margin, JSON.stringify(value, null, indent).replaceAll('\n', margin)];
}

/** It goes first, which leaves every other byte as it is. */
function withProperty(text: string, object: Node, key: string, value: JsonObject, depth: number): string {
  const [margin, json] = spelled(text, value, depth);
  return `${text.slice(0, object.offset + 1)}${margin}"${key}": ${json}${object.children!.length ? ',' : ''}${text.slice(object.offset + 1)}`;
}

function withoutProperty(text: string, { parent: property }: Node): string {
  const [head, tail] = [text.slice(0, property!.offset), text.slice(property!.offset + property!.length)];
  // A comment above it ends with its line.
  const before = /\/\/[^\n]*\n\s*$/.test(head.slice(-300)) ? head : head.trimEnd();
  return /^\s*,/.test(tail) ? before + tail.replace(/^\s*,/, '') : before.replace(/,$/, '') + tail;
}

const newFile = (server: JsonObject) => `${JSON.stringify({ mcpServers: { sudocode: server } }, null, 2)}\n`;

/** `mcpServers.sudocode` in a JSON file. `ours` is every form that we write, the wanted one first. */
export const jsonServer = (ours: [JsonObject, ...JsonObject[]]): Edit =>
  function edit(text, remove): ReturnType<Edit> {
    if (!text?.trim()) return remove ? text : newFile(ours[0]);
    const root = treeOf(text);
    const [servers, entry] = [['mcpServers'], ['mcpServers', 'sudocode']].map((path) => findNodeAtLocation(root, path));
    if (!entry && remove) return text;
    if (!servers) return withProperty(text, root, 'mcpServers', { sudocode: ours[0] }, 1);
    if (!entry) return withProperty(text, servers, 'sudocode', ours[0], 2);

    const current = ours.find((each) => sameJson(each, getNodeValue(entry)));
    if (!current) return OWN_SERVER;
    if (!remove) return sameJson(current, ours[0]) ? text : edit(edit(text, true) as string | null, false);
    if (text.replaceAll('\r\n', '\n') === newFile(current)) return null;
    const isAllOurs = sourceOf(text, servers) === spelled(text, { sudocode: current }, 1)[1];
    return withoutProperty(text, isAllOurs ? servers : entry);
  };
