/* The requests to the CUETools database. `root` is its URL, with or without a final slash. */
#pragma once

#include "check/ctdb/reply.h"

/* As pit_ctdb_parse_reply(). The array is empty for a disc that the database does not know. */
GArray *pit_ctdb_look_up(const char *root, const PitDisc *disc, const PitCtdbLayout *layout,
                         const gint *cancel, GError **error);

/* Extends `parity`, the start of the entry's parity file, to `n_planes` planes or more. */
gboolean pit_ctdb_fetch_parity(const char *root, const PitCtdbEntry *entry, int n_planes,
                               GByteArray *parity, const gint *cancel, GError **error);
