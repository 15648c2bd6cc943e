import fs from 'node:fs';
import path from 'node:path';

export const findProgram = (...names) =>
  names
    .flatMap((name) => process.env.PATH.split(path.delimiter).map((folder) => path.resolve(folder, name)))
    .find((file) => fs.existsSync(file));

/** Whether to run the tests that need a program. In CI they always run, so that none is skipped unnoticed. */
export function hasProgram(...names) {
  if (findProgram(...names) || process.env.SUDOCODE_TEST_ALL) return true;
  process.stderr.write(`${names[0]} is not installed, so the tests that need it are skipped.\n`);
  return false;
}
