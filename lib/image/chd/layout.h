/* Puts a CHD's frames at their addresses. */
#pragma once

#include "image/chd/tracks.h"
#include "image/fragments.h"

/* `described` is the disc that our own metadata gives. With NULL, it is worked out. */
gboolean pit_chd_lay_out(const PitChdTracks *table, PitSource *frames, const PitDisc *described,
                         PitFragmentReader *image, GError **error);
