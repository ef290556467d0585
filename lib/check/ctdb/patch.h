/* A reader that gives another's audio with the fixes that the parity calls for. */
#pragma once

#include "cd/reader.h"
#include "check/ctdb/solver.h"

/* `fixes` are PitCtdbFixes by word, which make the span right at `offset`. So the sectors that they
 * change are corrected, and so are the doubted ones that lie wholly in the span. A PitRange for
 * each run of those is added to `corrected`. `image` must outlive the result. */
PitReader *pit_ctdb_patch(PitReader *image, const PitCtdbLayout *layout, int offset, GArray *fixes,
                          const guint8 *is_doubted, GArray *corrected);
