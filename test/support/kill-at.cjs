// Preloaded into the program: it dies by SIGKILL just before its KILL_AT-th change to a file.
const fs = require('node:fs');

let left = Number(process.env.KILL_AT);
for (const name of ['writeFileSync', 'appendFileSync', 'fsyncSync', 'futimesSync', 'renameSync', 'rmSync']) {
  const real = fs[name];
  fs[name] = (...args) => {
    if (!left--) process.kill(process.pid, 'SIGKILL');
    return real(...args);
  };
}
