import { processIo } from './io.js';
import { runCli } from './run.js';

export async function main(argv: string[]): Promise<void> {
  process.exitCode = await runCli(argv, processIo());
}
export { runCli };
