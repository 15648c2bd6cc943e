import { closest, distance } from 'fastest-levenshtein';
import { SudocodeError } from '../../model/errors.js';
import { isObject, own, type Json, type JsonObject } from '../../model/json.js';
import { quoted } from '../../model/wording.js';
import {
  LOCAL_CONFIG,
  SHARED_CONFIG,
  checkFormat,
  readConfigFile,
  settingAt,
  writeConfigFile,
} from '../../store/files/config.js';
import { ignoreLocalConfig } from '../../store/files/scaffold.js';
import { takeWriteLock } from '../../store/local/write-lock.js';
import type { Project } from '../project/project.js';
import { LOCAL_ONLY, checkedSetting } from '../project/settings.js';

const PERSONAL = [...LOCAL_ONLY, 'author'];

/** Every key that something reads. Those with a dot at the end hold more keys, which the user names. */
const KNOWN = [
  'spec_retrieval.top_n',
  'spec_retrieval.similarity_threshold',
  'gate',
  'require.verified',
  'require.approved',
  'elsewhere.days',
  'claims.remote',
  'author.name',
  'editor',
  'plugins',
  'worktree.setup',
  'agents.',
  'reviewers.',
];

function warnIfUnread({ warn }: Project, key: string): void {
  if (KNOWN.some((known) => `${known}.`.startsWith(`${key}.`) || (known.endsWith('.') && key.startsWith(known))))
    return;
  const near = closest(key, KNOWN).replace(/\.$/, '');
  const hint =
    distance(key, near) <= 3 || near.endsWith(key.replace(/^[^.]*/, '') || key) ? `Did you mean ${near}?` : null;
  warn({ message: `sudocode reads no setting ${key}; it is stored for your own use.`, hint });
}

function withSetting(config: JsonObject, [key, ...rest]: string[], value: Json | undefined): JsonObject {
  const inner = own(config, key!);
  if (rest.length && inner !== undefined && !isObject(inner)) {
    throw new SudocodeError(
      'bad_config',
      `"${key}" holds a value, not more settings.`,
      'Remove it first with `sudocode config unset`.',
    );
  }
  const next = rest.length ? withSetting(isObject(inner) ? inner : {}, rest, value) : value;
  const emptied = value === undefined && (next === undefined || !Object.keys(next as JsonObject).length);
  return Object.fromEntries(
    Object.entries({ ...config, [key!]: next }).filter(([name]) => name !== key || !emptied),
  ) as JsonObject;
}

/** An undefined value removes the setting. Returns the file that holds it. */
export function changeSetting(project: Project, key: string, value: Json | undefined, local: boolean): string {
  const { dir } = project;
  const path = key.split('.');
  if (path.includes('') || path.length > 20)
    throw new SudocodeError(
      'bad_config',
      `${quoted(key)} is not a key.`,
      'Use names joined by dots, such as spec_retrieval.top_n.',
    );
  if (path[0] === 'format_version')
    throw new SudocodeError('bad_config', 'format_version is set by sudocode itself.', 'Leave it as it is.');
  checkFormat(dir);
  // Release 1.0 stored the author in the shared file.
  const isOnlyShared = () => path[0] === 'author' && settingAt(readConfigFile(dir, LOCAL_CONFIG), key) === undefined;
  const isPersonal = PERSONAL.includes(path[0]!) && !(value === undefined && isOnlyShared());
  const file = local || isPersonal ? LOCAL_CONFIG : SHARED_CONFIG;
  if (value !== undefined) warnIfUnread(project, key);
  const lock = takeWriteLock(dir);
  try {
    const config = withSetting(
      readConfigFile(dir, file),
      path,
      value === undefined ? value : checkedSetting(key, value),
    );
    // The .gitignore of sudocode 0.2 may lack it.
    if (file === LOCAL_CONFIG && ignoreLocalConfig(dir))
      project.warn({ message: `Added ${file} to .sudocode/.gitignore.`, hint: 'Commit that.' });
    writeConfigFile(dir, file, config);
  } finally {
    lock.close();
  }
  return file;
}
