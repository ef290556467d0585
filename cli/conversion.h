/* What the tasks that turn a disc into an image have in common. */
#pragma once

#include "console.h"
#include "map.h"

typedef struct {
    CliOptions *options;
    GstElement *source;
    char *device, *target, *map;
    gboolean force;
} CliConversion;

void cli_conversion_init(CliConversion *conversion, const char *summary);
void cli_conversion_clear(CliConversion *conversion);

/* Parses the command line, and gives the target its extension. FALSE is wrong usage. */
gboolean cli_conversion_parse(CliConversion *conversion, char **arguments, const char *extension);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(CliConversion, cli_conversion_clear)
