// Builds the VS Code extension into a .vsix: npm run vsix [-- file]
import path from 'node:path';
import { createVSIX } from '@vscode/vsce';
import { build } from 'esbuild';

const cwd = path.join(import.meta.dirname, '..', 'editors', 'vscode');
await build({
  absWorkingDir: cwd,
  entryPoints: ['extension.ts'],
  outdir: 'dist',
  bundle: true,
  minify: true,
  platform: 'node',
  external: ['vscode'],
});
const packagePath = path.resolve(process.argv[2] ?? 'sudocode.vsix');
await createVSIX({ cwd, packagePath, dependencies: false, allowMissingRepository: true, skipLicense: true });
