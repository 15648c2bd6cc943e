import { join } from 'node:path';

/** A file that ships with the package. Source, compiled modules and the bundle all sit two folders deep. */
export const packagePath = (...parts: string[]) => join(import.meta.dirname, '..', '..', ...parts);

export const packageVersion = () =>
  (
    JSON.parse(process.getBuiltinModule('node:fs').readFileSync(packagePath('package.json'), 'utf8')) as {
      version: string;
    }
  ).version;
