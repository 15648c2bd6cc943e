import { join } from 'node:path';

/** A file that ships with the package. Source, compiled modules and the bundle all sit two folders deep. */
export const packagePath = (...parts: string[]) => join(import.meta.dirname, '..', '..', ...parts);

export const packageText = (...parts: string[]) =>
  process.getBuiltinModule('node:fs').readFileSync(packagePath(...parts), 'utf8');

export const packageVersion = () => (JSON.parse(packageText('package.json')) as { version: string }).version;
