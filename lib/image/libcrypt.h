/* LibCrypt protects PlayStation discs by breaking some Q frames on purpose. An SBI or LSD file
 * lists those frames, for an image that has no subchannel. */
#pragma once

#include "image/fragments.h"

/* Applies the one that has the stem of `file`, if there is one. An SBI comes before an LSD. */
gboolean pit_libcrypt_apply(const PitImageFile *file, PitFragmentReader *image, GError **error);
/* The same, but only if the image starts in Mode 2 and stores no subchannel. For the formats that
 * can hold it, and for an ISO that was made of the disc and lies beside that file. */
gboolean pit_libcrypt_apply_if_wanting(const PitImageFile *file, PitFragmentReader *image,
                                       GError **error);
