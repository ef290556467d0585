/* Puts a CHD's frames at their addresses. */
#pragma once

#include "image/chd/tracks.h"
#include "image/fragments.h"

/* `described` is the disc that our own data gives. With NULL, it is worked out. */
gboolean pit_chd_lay_out(PitChdTracks *table, PitSource *units, const PitDisc *described,
                         const PitOpenOptions *options, PitFragmentReader *image, GError **error);

/* Whether that would work out this very disc, if each data track starts at its own address and
 * nothing has subchannel. `ends_in_data` is as in PitGdRun, for each entry. */
gboolean pit_chd_tracks_say_all(const PitChdTracks *table, const gboolean *ends_in_data,
                                const PitDisc *disc);
