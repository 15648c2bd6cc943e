import fs from 'node:fs';
import path from 'node:path';
import { Sandbox, tempFolder } from './sandbox.js';

export const writeCode = (box, name, text) => box.write(`../${name}`, text);
export const readCode = (box, name) => box.read(`../${name}`);

/** Configures a shell script as an agent or a reviewer. `$NOTES` is a folder that outlives worktrees. */
export async function addScript(box, key, script, notes = tempFolder()) {
  await box.ok('config set', `${key}.command`, JSON.stringify(['sh', '-c', `NOTES='${notes}'\n${script}`]));
  const file = (name) => path.join(notes, name);
  return { notes, file, read: (name) => (fs.existsSync(file(name)) ? fs.readFileSync(file(name), 'utf8') : '') };
}

export const addFields = (box, id, yaml) => box.edit(id, (text) => text.replace('uuid:', () => `${yaml}\nuuid:`));

export const startWorktree = async (box, id) => new Sandbox((await box.ok('worktree start', id)).trim());

/** A zombie that nobody has collected yet counts as ended. */
export function isRunning(pid) {
  try {
    process.kill(Number(pid), 0);
    return process.platform !== 'linux' || !/\) Z /.test(fs.readFileSync(`/proc/${Number(pid)}/stat`, 'utf8'));
  } catch {
    return false;
  }
}
