/* Files that hold sectors and nothing else: an ISO, a BIN without its sheet, a sound file. */
#pragma once

#include "image/formats.h"

/* Fails as PIT_ERROR_UNKNOWN_FORMAT if the content gives no sign of being one. */
PitReader *pit_bare_open(const PitImageFile *file, GError **error);
