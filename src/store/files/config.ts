import { decode, decodeOrRefuse, jsonIndent, lineEnding } from '../../formats/encoding.js';
import { SudocodeError, inFile, messageOf } from '../../model/errors.js';
import { depthExceeds, isObject, own, type Json, type JsonObject } from '../../model/json.js';
import { LIMITS } from '../../model/limits.js';
import { readBytes, replaceFile } from './disk.js';

export const FORMAT_VERSION = 1;
export const SHARED_CONFIG = 'config.json';
export const LOCAL_CONFIG = 'config.local.json';

function readText(dir: string, name: string): string {
  const bytes = readBytes(dir, name, LIMITS.configBytes);
  return bytes ? decode(bytes) : '';
}

export function parseConfig(text: string, name: string): JsonObject {
  const hint = /^<{7}/m.test(text)
    ? 'Run `sudocode resolve-conflicts`.'
    : 'Fix it in an editor: JSON allows no comments or trailing commas.';
  let value: unknown;
  try {
    value = text.trim() ? JSON.parse(text) : {};
  } catch (error) {
    throw new SudocodeError('bad_config', `${name} is not valid JSON (${messageOf(error)}).`, hint);
  }
  if (isObject(value) && !depthExceeds(value, LIMITS.nesting)) return value;
  throw new SudocodeError('bad_config', `${name} does not hold an object of settings.`, hint);
}

export function readConfigFile(dir: string, name: string): JsonObject {
  const bytes = readBytes(dir, name, LIMITS.configBytes);
  return parseConfig(bytes ? inFile(name, () => decodeOrRefuse(bytes)) : '', name);
}

/** Keeps the indentation and line endings of the text that it replaces. */
export function configText(config: JsonObject, previous = ''): string {
  return `${JSON.stringify(config, null, jsonIndent(previous))}\n`.replaceAll('\n', lineEnding(previous));
}

export function writeConfigFile(dir: string, name: string, config: JsonObject): void {
  replaceFile(dir, name, configText(config, readText(dir, name)));
}

/** Throws for a workspace from a later release. Returns why the config cannot be read, if it cannot. */
export function checkFormat(dir: string): SudocodeError | null {
  const text = readText(dir, SHARED_CONFIG);
  let versions: number[];
  let problem: SudocodeError | null = null;
  try {
    versions = [Number(parseConfig(text, SHARED_CONFIG).format_version)];
  } catch (error) {
    problem = error as SudocodeError;
    versions = [...text.matchAll(/"format_version"\s*:\s*"?(\d+)/g)].map((match) => Number(match[1]));
  }
  const newer = versions.find((version) => version > FORMAT_VERSION);
  if (!newer) return problem;
  const message = `This workspace has format ${newer}, and this release reads up to format ${FORMAT_VERSION}.`;
  throw new SudocodeError('newer_format', message, 'Upgrade sudocode-tracker. Nothing was changed.');
}

export function settingAt(config: JsonObject, dottedKey: string): Json | undefined {
  return dottedKey
    .split('.')
    .reduce<Json | undefined>((value, key) => (isObject(value) ? own(value, key) : undefined), config);
}

export function overlaid(under: JsonObject, over: JsonObject): JsonObject {
  const entries = Object.entries(over).map(([key, value]) => {
    const below = own(under, key);
    return [key, isObject(value) && isObject(below) ? overlaid(below, value) : value] as const;
  });
  return { ...under, ...Object.fromEntries(entries) };
}
