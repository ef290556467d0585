/* The report at the end of a conversion. */
#pragma once

#include "tasks/convert.h"

void cli_print_conversion(const PitTask *task, const PitConversion *conversion);
/* The drive and its read correction, if the disc came from one. */
void cli_print_origin(const PitOrigin *origin);
