// Takes the README's picture of the board: node scripts/screenshot.js <path to Chromium>
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import path from 'node:path';
import { chromium } from 'playwright-core';
import { BIN, demoWorkspace } from './demo-workspace.js';

const { dir } = demoWorkspace();
const server = spawn(process.execPath, [BIN, '--json', 'server', '--port', '0'], { cwd: dir });
const browser = await chromium.launch({ executablePath: process.argv[2] });
try {
  const { url } = JSON.parse(await once(server.stdout, 'data'));
  for (const [name, address, height] of [
    ['board', '/', 620],
    ['spec', '/specs/s-8h2kd0', 860],
  ]) {
    const page = await browser.newPage({ viewport: { width: 1360, height }, deviceScaleFactor: 1.5 });
    await page.goto(url + address);
    await page.waitForSelector('.card, .note');
    await page.screenshot({ path: path.join(import.meta.dirname, '..', 'docs', `${name}.png`) });
  }
} finally {
  await browser.close();
  server.kill();
}
