/* SafeDisc presses several hundred sectors that can never be read, into a gap between files. They
 * fail, or come with 312 C2 flags each. The facts are from redumper's cd/protection.ixx. */
#pragma once

#include "drive/transfer.h"

/* By the root folder. The count is 0 on any other disc. */
PitRange pit_safedisc_find_gap(PitTransfer *transfer);
/* Whether the read has that many flags, give or take `tolerance`, in any of their places. */
gboolean pit_safedisc_has_flags(const PitRead *read, int tolerance);
