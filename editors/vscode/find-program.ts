import fs from 'node:fs';
import { delimiter, isAbsolute, join } from 'node:path';

/** Never a relative path, which would be looked up in the repository. */
export function findProgram(setting: string | undefined, path = ''): string | undefined {
  const name = process.platform === 'win32' ? 'sudocode.cmd' : 'sudocode';
  const candidates = setting ? [setting] : path.split(delimiter).map((folder) => join(folder, name));
  return candidates.find((file) => isAbsolute(file) && fs.existsSync(file));
}
