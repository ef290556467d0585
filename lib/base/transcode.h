/* Text files of any size, as UTF-8. */
#pragma once

#include "base/error.h"
#include "base/source.h"

/* Decides as pit_text_decode() does, and warns of a guess. Gives `source` itself, or a converted
 * temporary copy. Either may start with a byte-order mark. */
PitSource *pit_transcode(PitSource *source, const char *encoding, const PitWarner *warner,
                         GError **error);
