/* What the tasks that turn a disc into an image have in common. */
#pragma once

#include "console.h"
#include "map.h"
#include "pipeline.h"
#include "summary.h"

typedef struct CliConversion CliConversion;

/* One input's. */
typedef struct {
    const CliConversion *conversion;
    GstElement *source;
    const char *device, *target;
    GPtrArray *taken; /* the other inputs, and their results */
} CliJob;

struct CliConversion {
    CliOptions *options;
    GstElement *settings; /* an odisrc */
    const char *extension;
    char *device, *target, *map;
    char **operands;
    gboolean force, has_several;
    ExitStatus (*convert)(const CliJob *job, gpointer task);
    gpointer task;
};

void cli_conversion_init(CliConversion *conversion, const char *extension, const char *summary);
void cli_conversion_clear(CliConversion *conversion);

/* FALSE is wrong usage. */
gboolean cli_conversion_parse(CliConversion *conversion, char **arguments);
/* Calls `convert` for each input. */
ExitStatus cli_conversion_run(CliConversion *conversion);

/* Its paths take in the files that other inputs need. */
PitReader *cli_job_open(const CliJob *job, GError **error);
/* Prints the summary and draws the map, which may be NULL. */
ExitStatus cli_job_finish(const CliJob *job, const CliSummary *summary, const CliRun *run,
                          char *const *files, PitFile *map);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(CliConversion, cli_conversion_clear)
