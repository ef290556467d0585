/* An ISO does not say what medium it is of, and neither does a CHD that holds one as a track. */
#pragma once

#include "image/fragments.h"

/* For a disc that is all in `fragment`, as sectors of 2048 bytes. Sets its medium, and the reason
 * for that. */
void pit_choose_medium(PitFragmentReader *image, const PitFragment *fragment,
                       const PitOpenOptions *options);
/* Fails if the options name another medium than the disc has. */
gboolean pit_check_medium(const PitReader *reader, const PitOpenOptions *options, GError **error);
