/* A conversion of many discs. */
#pragma once

#include "collection.h"

typedef struct {
    const PitFormat *format;
    PitCollectionSetup setup;
    gboolean is_dry, lists_discs;
} CliConversions;

ExitStatus cli_convert_all(CliConversions *run, char **inputs);
