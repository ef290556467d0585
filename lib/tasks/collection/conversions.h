/* Converts each disc of a collection. An entry's result is a PitConversion. */
#pragma once

#include "tasks/collection/collection.h"

/* The path of the result, where the user has not named it. `folder` is empty or ends in a slash. */
char *pit_name_result(const char *folder, const char *source, const PitFormat *format);

/* The results go below the setup's `output`. A dry run opens no image and writes nothing. */
void pit_collection_convert(PitCollection *collection, const PitFormat *format, gboolean is_dry,
                            const PitCollectionWatcher *watcher);
