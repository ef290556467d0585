/* What the tasks that take a whole collection share: DATs, the lines for each disc, and the table.
 */
#pragma once

#include "options.h"
#include "tasks/collection/collection.h"

/* --dat, which may be repeated. */
void cli_options_add_dats(CliOptions *options, char ***paths);
/* `paths` may be NULL, and `*dat` is then too. Prints the error, if there is one. */
gboolean cli_load_dats(char **paths, PitDat **dat);

/* Whether it is a folder or an archive. */
gboolean cli_is_container(const char *path);

/* A PitCollectionWatcher's progress(). */
void cli_watch_collection(const PitCollectionProgress *progress, gpointer unused);
/* Prints an entry's warnings and error. For --json it takes over `result`, which may be NULL, and
 * prints that as the entry's line. `done` is the word for a disc that went well. */
void cli_report_entry(const PitEntry *entry, JsonObject *result, const char *done);
/* Prints how many discs met each fate, and names those that need a look. */
void cli_print_table(const PitCollection *collection, const char *done);
ExitStatus cli_conclude_collection(const PitCollection *collection);
