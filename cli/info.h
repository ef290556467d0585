/* The descriptions that "pitland info" prints. */
#pragma once

#include "base/source.h"
#include "console.h"

void cli_print_disc(const PitReader *reader);

/* Each reads the whole file, and prints text or JSON. */
gboolean cli_describe_frames(PitTask *task, PitSource *file, GError **error);
gboolean cli_describe_obs(PitTask *task, PitSource *file, GError **error);
gboolean cli_describe_odb(PitTask *task, PitSource *file, GError **error);
