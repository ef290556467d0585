/* What the sectors in a file say of themselves: their size, their mode and their address. This is
 * all that a bare file has, and it overrules a sheet. */
#pragma once

#include "image/fragments.h"

/* Sets how the sectors of a bare file are stored. Returns FALSE if they do not show that. */
gboolean pit_sniff_storage(PitFragment *fragment);

/* In these two, index 1 is `pregap` sectors into the fragment, whose count includes them. A count
 * of G_MAXINT stands for the rest of the file. */

/* Returns whether the data bears out another sector size than the stated one. The fragment then
 * has that size, and `reader` a warning. */
gboolean pit_correct_storage(PitFragment *fragment, int pregap, int track_number,
                             const PitReader *reader);
/* Whether the track's first header, or else its file system, puts its index 1 at `lba`. */
gboolean pit_fragment_starts_at(const PitFragment *fragment, int pregap, int lba);

/* For a finished image. Gives each raw data track the mode of its sectors, with a warning. */
void pit_correct_modes(PitFragmentReader *image);
/* Warns if raw audio looks as if it had the other byte order. */
void pit_warn_of_byte_order(PitFragmentReader *image);
