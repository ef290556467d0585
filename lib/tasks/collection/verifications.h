/* Verifies each disc of a collection. An entry's result is a PitVerification. */
#pragma once

#include "tasks/collection/collection.h"

/* Returns the games of the setup's DAT that none of the discs is, as PitDatGame pointers. */
GPtrArray *pit_collection_verify(PitCollection *collection, const PitCollectionWatcher *watcher);
