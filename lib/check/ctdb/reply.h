/* The database's answer to a lookup. */
#pragma once

#include "check/ctdb/layout.h"

/* One version of a disc's audio. */
typedef struct {
    int confidence; /* how many rips gave it */
    guint32 crc32;  /* of the span */
    gboolean has_track_crcs;
    guint32 track_crcs[PIT_MAX_TRACKS];
    int n_syndromes;                           /* of each column; 0 if the entry states none */
    guint16 syndromes[PIT_CTDB_MAX_SYNDROMES]; /* of column 0 */
    char *parity_url;                          /* it may be relative; NULL if it cannot be used */
} PitCtdbEntry;

/* An array of PitCtdbEntry, the most confident first. Entries that are malformed, or for audio of
 * another length, are passed over. */
GArray *pit_ctdb_parse_reply(GBytes *reply, const PitCtdbLayout *layout, GError **error);
