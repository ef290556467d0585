/* Turns one file or pipe into another, in order. */
#pragma once

#include "tasks/task.h"

typedef struct PitFilter PitFilter;

extern const PitFilter pit_ecm_packer, pit_ecm_unpacker, pit_odb_exporter, pit_odb_importer;

/* A NULL `input` or `output` is standard input or output. */
gboolean pit_filter(PitTask *task, const PitFilter *filter, const char *input, const char *output,
                    GError **error);
