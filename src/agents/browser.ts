import { spawn } from 'node:child_process';

const OPENERS: Partial<Record<NodeJS.Platform, string>> = { darwin: 'open', win32: 'explorer' };

export function openInBrowser(url: string, env: NodeJS.ProcessEnv, onFailure: () => void): void {
  const program = env.BROWSER || (OPENERS[process.platform] ?? 'xdg-open');
  spawn(program, [url], { env, stdio: 'ignore', detached: true }).on('error', onFailure).unref();
}
