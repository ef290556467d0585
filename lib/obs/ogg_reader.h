/* The packets of the first Vorbis stream in an Ogg file. Tags and the streams beside it get a
 * warning, a chain is refused, and any damage that libogg would skip is an error. */
#pragma once

#include <ogg/ogg.h>

#include "base/error.h"
#include "base/source.h"

typedef struct PitOggReader PitOggReader;

/* `warner` may be NULL, and otherwise outlives the reader. */
PitOggReader *pit_ogg_reader_new(PitSource *source, const PitWarner *warner);
void pit_ogg_reader_free(PitOggReader *reader);

/* At the stream's end, `packet->packet` is NULL. The rest of the file has then been checked. */
gboolean pit_ogg_reader_next(PitOggReader *reader, ogg_packet *packet, GError **error);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(PitOggReader, pit_ogg_reader_free)
