/**
 * Loads a heavy library at the moment when synchronous code first needs it.
 * The CLI's bundle replaces this file, and has a chunk for each of these.
 */
export const loadLibrary = (name: 'yaml' | 'markdown-it'): unknown =>
  process.getBuiltinModule('node:module').createRequire(import.meta.filename)(name);
