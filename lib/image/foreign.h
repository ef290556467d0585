/* The formats that Pitland knows but does not read. */
#pragma once

#include "base/source.h"

/* Fails with the format's name if `source` is of one. */
gboolean pit_check_not_foreign(PitSource *source, GError **error);
