import js from '@eslint/js';
import globals from 'globals';
import tseslint from 'typescript-eslint';

// A layer may import only those before it. docs/architecture.md says why.
const PURE = ['model', 'formats', 'merge', 'anchors', 'planning'];
const LAYERS = [...PURE, 'store', 'git', 'agents', 'operations', 'http'];
const FRONT_ENDS = ['cli', 'mcp', 'web'];

const folders = (names) => ({
  regex: `^(\\.\\./)+(${names.join('|')})/`,
  message: 'Imports point toward model/, never back.',
});
const IO = { regex: '^node:(fs|os|net|http|process)', message: 'This layer is pure.' };
const SQL = { group: ['better-sqlite3'], message: 'Only store/ opens SQLite.' };
const SPAWN = { group: ['node:child_process', 'simple-git'], message: 'Only git/ and agents/ start processes.' };
// Types may come from anywhere below; behaviour reaches a front end through an operation.
const STORAGE = { ...folders(['store', 'git', 'agents']), allowTypeImports: true, message: 'Call an operation.' };

const restrict = (folder, patterns) => ({
  files: [`src/${folder}/**`],
  rules: { '@typescript-eslint/no-restricted-imports': ['error', { patterns }] },
});

export default tseslint.config(
  { ignores: ['dist/'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node }, rules: { 'no-unused-vars': ['error', { ignoreRestSiblings: true }] } },
  { files: ['bin/**', '**/*.cjs'], languageOptions: { sourceType: 'commonjs' } },
  { files: ['test/web/**'], languageOptions: { globals: globals.browser } },
  {
    files: ['src/**/*.{ts,tsx}'],
    extends: tseslint.configs.recommendedTypeChecked,
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      'max-lines': ['error', 300],
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_', ignoreRestSiblings: true }],
      '@typescript-eslint/unbound-method': 'off',
    },
  },
  ...LAYERS.map((layer, index) =>
    restrict(layer, [
      folders([...LAYERS.slice(index + 1), ...FRONT_ENDS]),
      ...(PURE.includes(layer) ? [IO] : []),
      ...(layer === 'store' ? [] : [SQL]),
      ...(layer === 'git' || layer === 'agents' ? [] : [SPAWN]),
    ]),
  ),
  // The command line starts the other two.
  ...FRONT_ENDS.map((name) =>
    restrict(name, [
      STORAGE,
      SQL,
      SPAWN,
      folders(name === 'cli' ? ['web/client'] : FRONT_ENDS.filter((other) => other !== name)),
    ]),
  ),
);
