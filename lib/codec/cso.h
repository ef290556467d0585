/* CSO and ZSO hold an ISO as blocks that are compressed one by one. They have no checksums. */
#pragma once

#include "base/source.h"

#define PIT_CSO_MAGIC_SIZE 4

gboolean pit_cso_has_magic(const guint8 *head, gsize size);
/* What `packed` decodes to. A block that does not decode is a hole, and so with `salvages` are
 * those that a truncated file lacks. */
PitSource *pit_cso_source_new(PitSource *packed, gboolean salvages, GError **error);
