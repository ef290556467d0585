/* Writes Vorbis packets as OptimizedObs, in pages that every known reader takes. */
#pragma once

#include "base/error.h"
#include "base/file.h"
#include "obs/page.h"

typedef struct PitObsWriter PitObsWriter;

/* If `emit` fails, so does the call that led to it, without setting an error. */
PitObsWriter *pit_obs_writer_new(int version, PitEmitFunc emit, gpointer data, PitWarner warner);
void pit_obs_writer_free(PitObsWriter *writer);

/* Takes the three headers and then the audio. `granule` is as in Ogg, with -1 for none. */
gboolean pit_obs_writer_add(PitObsWriter *writer, const guint8 *packet, gsize size, gint64 granule,
                            GError **error);
gboolean pit_obs_writer_has_headers(const PitObsWriter *writer);
/* The samples that the audio so far decodes to. */
guint64 pit_obs_writer_tell(const PitObsWriter *writer);
/* Returns the bytes to write over the start of the stream, now that its length is known. */
GBytes *pit_obs_writer_finish(PitObsWriter *writer, GError **error);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(PitObsWriter, pit_obs_writer_free)
