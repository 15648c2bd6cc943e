import path from 'node:path';
import { Client } from '@modelcontextprotocol/sdk/client/index.js';
import { StdioClientTransport } from '@modelcontextprotocol/sdk/client/stdio.js';
import { onTestFinished } from 'vitest';
import { ROOT } from './sandbox.js';

/** The SDK's own client. `call` gives a tool's JSON, or else its text. */
export async function clientOn(transport) {
  const client = new Client({ name: 'test', version: '1' });
  await client.connect(transport);
  onTestFinished(() => client.close());
  const call = async (name, args) => {
    const { content, isError = false } = await client.callTool({ name, arguments: args }, undefined, {
      timeout: 170_000,
    });
    const result = content[0].text.startsWith('{') ? JSON.parse(content[0].text) : content[0].text;
    if (isError !== Boolean(result.error)) throw new Error(`isError is ${isError} for ${content[0].text}`);
    return result;
  };
  return { client, call };
}

export const stdioClient = (box, ...flags) =>
  clientOn(
    new StdioClientTransport({
      command: process.execPath,
      args: [path.join(ROOT, 'bin', 'sudocode-mcp.js'), ...flags],
      cwd: box.dir,
      env: process.env,
      stderr: 'ignore',
    }),
  );
