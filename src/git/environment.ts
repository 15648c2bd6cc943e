/** Inside a hook, these would point git at the wrong checkout or index. */
const LOCATING = /^GIT_(DIR|WORK_TREE|INDEX_FILE|PREFIX|COMMON_DIR|(LITERAL|GLOB|NOGLOB|ICASE)_PATHSPECS)$/;

export const gitEnvironment = (env: NodeJS.ProcessEnv): NodeJS.ProcessEnv =>
  Object.fromEntries(Object.entries(env).filter(([name]) => !LOCATING.test(name)));
