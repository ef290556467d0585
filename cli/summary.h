/* The report at the end of a conversion. */
#pragma once

#include "tasks/convert.h"

void cli_print_conversion(const PitTask *task, const PitConversion *conversion);
void cli_print_match(const char *indent, const PitDatMatch *match);
/* A CD goes without saying, unless it had to be chosen. `reason` may be NULL. */
void cli_print_medium(const PitMedium *medium, const char *reason);
/* The drive and its read correction, if the disc came from one. */
void cli_print_origin(const PitOrigin *origin);
