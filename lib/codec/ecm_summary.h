/* How much an ECM file holds, and whether it is whole. */
#pragma once

#include "base/error.h"
#include "codec/ecm_reader.h"

/* Takes a new reader to its end. Broken records are an error, since they leave the size unknown.
 * With `unpacks`, it also compares the checksum, and a wrong one is a warning of damage. */
gboolean pit_ecm_summarise(PitEcmReader *reader, gboolean unpacks, const PitWarner *warner,
                           guint64 *unpacked_size, GError **error);
