import fs from 'node:fs';
import path from 'node:path';
import { build } from 'esbuild';

/** The client's libraries ship inside it, so their licences must too. */
function licencesOf(root, inputs) {
  const folders = new Set(inputs.flatMap((input) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(input)?.[0] ?? []));
  return [...folders].sort().map((folder) => {
    const name = fs.readdirSync(path.join(root, folder)).find((file) => /^licen[cs]e/i.test(file));
    return `${folder.split('node_modules/').at(-1)}\n\n${fs.readFileSync(path.join(root, folder, name), 'utf8')}`;
  });
}

/** The pages that need a markdown parser or a graph layout are chunks of their own. */
export async function bundleWeb(root) {
  const { metafile } = await build({
    absWorkingDir: root,
    entryPoints: ['main.tsx', 'styles/main.css', 'index.html', 'icon.svg'].map((name) => `src/web/client/${name}`),
    entryNames: '[name]',
    outdir: 'dist/board',
    loader: { '.html': 'copy', '.svg': 'copy' },
    bundle: true,
    splitting: true,
    minify: true,
    format: 'esm',
    metafile: true,
    logLevel: 'error',
  });
  fs.writeFileSync(
    path.join(root, 'dist/board/licences.txt'),
    licencesOf(root, Object.keys(metafile.inputs)).join('\n\n'),
  );
}
