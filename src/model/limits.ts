const MB = 1024 * 1024;

/** Far above real use; docs/file-format.md lists them. */
export const LIMITS = {
  markdownBytes: 16 * MB,
  frontmatterChars: 2 * MB,
  frontmatterKeys: 1000,
  lineBytes: 40 * MB,
  jsonlBytes: 1024 * MB,
  configBytes: MB,
  requestBytes: 20 * MB,
  reportBytes: 50 * MB,
  nesting: 50,
  yamlAliases: 100,
  yamlTokens: 150_000,
};

/** How many entities a reconcile holds in memory. With more, it takes a few at a time, and reads them twice. */
export const AT_ONCE = 100;

export const megabytes = (bytes: number) => `${Math.round(bytes / MB)} MB`;
