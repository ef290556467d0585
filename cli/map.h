/* --map */
#pragma once

#include "base/file.h"
#include "cd/reader.h"
#include "options.h"

void cli_map_add_option(CliOptions *options, char **path);
/* Before the work, so that a file which exists is found at once. Both do nothing for NULL. */
gboolean cli_map_create(const char *path, const PitReader *reader, gboolean force, PitFile **file,
                        GError **error);
/* It is titled after the first of `images`, and replaces none of them. */
gboolean cli_map_finish(PitFile *file, const PitDisc *disc, const GArray *ranges,
                        const char *const *images, GError **error);
