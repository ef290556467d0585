/* What a rip has done, for people and for programs. */
#pragma once

#include "tasks/rip/rip.h"

/* "Track 03", or "Pregap of track 03". */
char *pit_ripped_name(const PitRippedPiece *ripped);
/* Times in the piece's file, as in "1:02.00-1:02.41 (LBA 4650-4680)". At most `most` are spelt out.
 */
char *pit_ripped_format_ranges(const PitRippedPiece *ripped, const GArray *ranges, guint most);

GString *pit_rip_format_log(const PitRip *rip, const PitTask *task);
JsonObject *pit_rip_to_json(const PitRip *rip);
