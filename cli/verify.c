/* pitland verify */
#include "tasks.h"

#include <stdio.h>

#include "base/pool.h"
#include "options.h"
#include "signals.h"
#include "tasks/open.h"
#include "tasks/results.h"
#include "verify_report.h"

typedef struct {
    const char *path;
    const PitDat *dat;
    PitTask *task;
    PitVerification *result;
    GError *error;
} Job;

static Job *new_job(const CliOptions *options, const char *path, const PitDat *dat,
                    gboolean is_alone)
{
    Job *job = g_new(Job, 1);

    *job = (Job){ path, dat, .task = cli_options_new_task(options) };
    /* Images are checked side by side, but reported in order. */
    job->task->listen = NULL;
    if (!is_alone)
        pit_task_set_progress(job->task, NULL, NULL);
    return job;
}

static void run_job(gpointer data)
{
    Job *job = data;
    g_autoptr(PitReader) image = pit_task_open_image(job->task, job->path, &job->error);

    job->result = image ? pit_verify_image(job->task, image, job->dat, &job->error) : NULL;
}

static void free_job(gpointer data)
{
    Job *job = data;

    g_clear_pointer(&job->result, pit_verification_free);
    pit_task_free(job->task);
    g_clear_error(&job->error);
    g_free(job);
}

static void print_json(const Job *job)
{
    JsonObject *report = job->result ? pit_verification_to_json(job->result) : json_object_new();

    /* As it was given, even if a sheet beside it was opened instead. */
    json_object_set_string_member(report, "image", job->path);
    if (!job->result) {
        json_object_set_string_member(report, "result", "failed");
        json_object_set_string_member(report, "error", job->error->message);
    }
    cli_print_result(job->task, report);
}

static ExitStatus report(const Job *job)
{
    for (guint i = 0; i < job->task->warnings->len; i++)
        cli_print_warning(&g_array_index(job->task->warnings, PitMessage, i));
    if (cli_json)
        print_json(job);
    else if (job->result && (!cli_quiet || job->task->is_damaged))
        cli_print_verification(job->result);
    fflush(stdout);
    return cli_conclude(job->task, job->error);
}

static ExitStatus verify_all(const CliOptions *options, const PitDat *dat, char **paths)
{
    const gboolean is_alone = !paths[1];
    PitPool *pool = pit_pool_new(is_alone ? 1 : 0, run_job, free_job);
    g_autoptr(GError) error = NULL;
    ExitStatus worst = EXIT_CLEAN;
    gboolean has_told = FALSE;

    cli_catch_signals();
    while (!cli_is_interrupted(NULL)) {
        for (; *paths && !pit_pool_is_full(pool); paths++)
            pit_pool_push(pool, new_job(options, *paths, dat, is_alone));

        Job *job = pit_pool_pop(pool);
        if (!job)
            break;
        worst = cli_worse(worst, report(job));
        has_told = g_error_matches(job->error, PIT_ERROR, PIT_ERROR_CANCELLED);
        free_job(job);
    }
    pit_pool_free(pool);
    return !has_told && cli_is_interrupted(&error) ? cli_fail(error) : worst;
}

ExitStatus cli_verify(char **arguments)
{
    g_autoptr(CliOptions) options = cli_options_new(
        "IMAGE...", "Checks every sector of each image, and gives the hashes of its tracks.");
    g_autoptr(GError) error = NULL;

    cli_options_add_json(options);
    cli_options_add_set(options, &pit_task_options, "no-hashes dat accuraterip map force");
    cli_options_add_images(options);
    g_auto(GStrv) operands = cli_options_parse(options, arguments, 1, G_MAXUINT);
    if (!operands)
        return EXIT_USAGE;

    const PitTaskOptions *chosen = cli_options_get(options, &pit_task_options);
    if (chosen->map && operands[1])
        return cli_fail_usage("--map draws one image");
    if (chosen->dat && chosen->no_hashes)
        return cli_fail_usage("--dat needs the hashes");

    g_autoptr(PitDat) dat = chosen->dat ? pit_dat_load(chosen->dat, &error) : NULL;
    return error ? cli_fail(error) : verify_all(options, dat, operands);
}
