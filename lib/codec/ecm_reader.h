/* Decodes ECM at any offset. Read in order, it never goes back in its input, so a pipe will do. */
#pragma once

#include "base/source.h"

typedef struct PitEcmReader PitEcmReader;

PitEcmReader *pit_ecm_reader_new(PitReadAtFunc read, gpointer read_data, const char *name);
void pit_ecm_reader_free(PitEcmReader *reader);
const char *pit_ecm_reader_get_name(const PitEcmReader *reader);

/* As a PitReadAtFunc. Once every byte has been read, in whatever steps so long as none skips ahead,
 * the read that reaches the end also checks the file's checksum. */
gssize pit_ecm_reader_read(PitEcmReader *reader, guint64 offset, guint8 *into, gsize size,
                           GError **error);
/* The first call walks through all records. */
gboolean pit_ecm_reader_get_size(PitEcmReader *reader, guint64 *size, GError **error);
/* Whether the records have been found whole as far as the end mark. */
gboolean pit_ecm_reader_has_seen_end(const PitEcmReader *reader);
/* Whether the end has been reached, and something follows it. */
gboolean pit_ecm_reader_has_trailing_bytes(const PitEcmReader *reader);

/* What `packed` decodes to. A wrong checksum is its flaw, and fails no read. */
PitSource *pit_ecm_source_new(PitSource *packed, GError **error);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(PitEcmReader, pit_ecm_reader_free)
