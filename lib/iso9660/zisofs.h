/* Files that mkzftree or xorriso has packed. */
#pragma once

#include "base/file.h"

/* Sets `*flaw` to a few words if the content is not all right. A block that does not unpack comes
 * out as zeros, and a file that is no zisofs of version 1 as it is. */
gboolean pit_zisofs_unpack(PitSource *packed, PitFile *file, const char **flaw, GError **error);
