/* Writes one track as FLAC. Its tags come last, since an album's gain is known only then. */
#pragma once

#include "album/cover.h"
#include "base/file.h"

typedef struct PitFlacFile PitFlacFile;

gboolean pit_check_can_write_flac(GError **error);

/* `tags` and `cover` only say how much room to leave. `file` stays the caller's. */
PitFlacFile *pit_flac_file_new(PitFile *file, int level, guint64 samples, const GPtrArray *tags,
                               const PitCover *cover, GError **error);
void pit_flac_file_free(PitFlacFile *flac);

/* Takes stereo samples as a CD has them. */
gboolean pit_flac_file_add(PitFlacFile *flac, const guint8 *samples, gsize count, GError **error);
gboolean pit_flac_file_end(PitFlacFile *flac, GError **error);
/* After that. There may be a few hundred bytes more of tags than at first. */
gboolean pit_flac_file_tag(const PitFlacFile *flac, const GPtrArray *tags, const PitCover *cover,
                           GError **error);
