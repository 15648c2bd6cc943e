import { SudocodeError } from '../../model/errors.js';
import { own, type Json, type JsonObject } from '../../model/json.js';
import { quoted } from '../../model/wording.js';
import {
  LOCAL_CONFIG,
  SHARED_CONFIG,
  checkFormat,
  overlaid,
  readConfigFile,
  settingAt,
} from '../../store/files/config.js';
import type { Project } from './project.js';

/** These name programs to run, so a repository must never be able to set them. */
export const LOCAL_ONLY = ['editor', 'agents', 'reviewers', 'plugins', 'worktree'];

const DEFAULTS: JsonObject = { spec_retrieval: { top_n: 3, similarity_threshold: 0.1 } };

export const isCommand = (value: Json): value is string | string[] =>
  [value].flat().every((word) => typeof word === 'string');

const RULES: Record<string, [(value: Json) => boolean, string]> = {
  'spec_retrieval.top_n': [(value) => Number.isInteger(value) && Number(value) > 0, 'a whole number above 0'],
  'spec_retrieval.similarity_threshold': [
    (value) => typeof value === 'number' && value >= 0 && value <= 1,
    'a number from 0 to 1',
  ],
  'require.verified': [(value) => typeof value === 'boolean', 'true or false'],
  'require.approved': [(value) => typeof value === 'boolean', 'true or false'],
  'elsewhere.days': [(value) => Number.isInteger(value) && Number(value) >= 0, 'a number of days, or 0'],
  'claims.remote': [(value) => value === null || typeof value === 'string', 'the name of a remote, such as origin'],
  'tests.paths': [
    (value) => Array.isArray(value) && value.length > 0 && isCommand(value),
    'a list of globs, such as ["checks/**"]',
  ],
  'author.name': [(value) => typeof value === 'string', 'your name'],
  editor: [(value) => typeof value === 'string', 'a command, such as "code --wait"'],
  'worktree.setup': [(value) => value === null || isCommand(value), 'a command, such as "npm ci"'],
};

export function checkedSetting(key: string, value: Json): Json {
  const [isValid, expected] = Object.hasOwn(RULES, key) ? RULES[key]! : [];
  if (!isValid || isValid(value)) return value;
  throw new SudocodeError('bad_config', `The setting ${key} cannot be ${quoted(value)}.`, `Set it to ${expected}.`);
}

/** The defaults, under the shared settings, under this checkout's own. */
export function allSettings({ dir }: Project): JsonObject {
  checkFormat(dir);
  const shared = Object.entries(readConfigFile(dir, SHARED_CONFIG)).filter(([key]) => !LOCAL_ONLY.includes(key));
  return overlaid(overlaid(DEFAULTS, Object.fromEntries(shared)), readConfigFile(dir, LOCAL_CONFIG));
}

export function setting(project: Project, key: string): Json | undefined {
  const value = settingAt(allSettings(project), key);
  return value === undefined ? value : checkedSetting(key, value);
}

/** A setting that names a program. It counts only when it comes from a file that git does not track. */
export function programSetting(project: Project, key: (typeof LOCAL_ONLY)[number]): Json | undefined {
  if (own(readConfigFile(project.dir, SHARED_CONFIG), key) !== undefined) {
    project.warn({
      message: `"${key}" in ${SHARED_CONFIG} is ignored: a committed file may not name a program.`,
      hint: `Move it to ${LOCAL_CONFIG}.`,
    });
  }
  const value = setting(project, key);
  if (value === undefined || !project.repo?.indexed(LOCAL_CONFIG)) return value;
  const hint = `Read it, and if you trust it run \`git rm --cached .sudocode/${LOCAL_CONFIG}\`.`;
  throw new SudocodeError('untrusted_config', `${LOCAL_CONFIG} is tracked by git, so its "${key}" is not used.`, hint);
}
