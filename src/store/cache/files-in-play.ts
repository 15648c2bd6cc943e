import type { View } from './view.js';

/** The files of what is unfinished, of approved specs, and of the specs that unfinished issues implement. */
export const filesInPlay = (view: View) =>
  view.sql.column<string>(
    `SELECT path FROM entities WHERE unfinished AND path NOTNULL
     UNION SELECT path FROM entities WHERE kind = 'spec' AND status = 'approved' AND NOT archived AND path NOTNULL
     UNION SELECT path FROM entities WHERE kind = 'spec' AND path NOTNULL AND id IN (
       SELECT target FROM links WHERE type = 'implements' AND n IN (SELECT n FROM entities WHERE unfinished))`,
  );
