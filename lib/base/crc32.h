/* The CRC-32 of zip and of DATs, for pieces that were summed apart. */
#pragma once

#include <glib.h>

/* The CRC of two pieces in a row, from each one's own. */
guint32 pit_crc32_join(guint32 first, guint32 second, gsize second_size);
