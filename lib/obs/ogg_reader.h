/* The packets of an Ogg file that holds one stream. Anything that libogg would skip is an error. */
#pragma once

#include <ogg/ogg.h>

#include "base/source.h"

typedef struct PitOggReader PitOggReader;

PitOggReader *pit_ogg_reader_new(PitSource *source);
void pit_ogg_reader_free(PitOggReader *reader);

/* At the stream's end, `packet->packet` is NULL. */
gboolean pit_ogg_reader_next(PitOggReader *reader, ogg_packet *packet, GError **error);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(PitOggReader, pit_ogg_reader_free)
