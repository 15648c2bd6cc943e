import { gitSetting } from '../../git/settings.js';
import { unlessRefused } from '../../model/errors.js';
import { readName } from '../../model/values.js';
import { LOCAL_CONFIG, readConfigFile, settingAt } from '../../store/files/config.js';
import type { Project } from './project.js';

function loginName(): string {
  try {
    return process.getBuiltinModule('node:os').userInfo().username;
  } catch {
    return 'agent';
  }
}

/** Who is acting. The setting is personal, so one in the shared config would name the wrong person, and does not count. */
export function authorOf({ env, dir, root }: Project): string {
  return (
    readName(env.SUDOCODE_AGENT ?? null) ??
    unlessRefused(() => readName(settingAt(readConfigFile(dir, LOCAL_CONFIG), 'author.name') ?? null)) ??
    unlessRefused(() => readName(gitSetting(root, 'user.name'))) ??
    loginName()
  );
}
