/* pitland odi */
#include "tasks.h"

#include <fcntl.h>
#include <glib/gstdio.h>
#include <string.h>
#include <unistd.h>

#include "base/error.h"
#include "base/file.h"
#include "conversion.h"
#include "drive/reader.h"
#include "pipeline.h"
#include "summary.h"

typedef struct {
    const CliConversion *conversion;
    GstElement *mux;
    char *partial; /* where a drive's unfinished image is kept */
    gboolean refine;
} Job;

static ExitStatus write_to_stdout(const Job *job)
{
    g_autoptr(GstElement) sink = cli_make_descriptor_sink(STDOUT_FILENO);
    g_autoptr(GError) error = NULL;
    CliRun run = { .output_name = "standard output" };

    if (!cli_open_source(job->conversion->source, job->conversion->device, job->conversion->force,
                         &error))
        return cli_fail(error);
    /* The shell's >> would put the finished header at the end. */
    if (fcntl(STDOUT_FILENO, F_GETFL) & O_APPEND || lseek(STDOUT_FILENO, 0, SEEK_CUR) > 0)
        return cli_fail_usage("an image cannot be appended to a file");
    cli_run(&run, (GstElement *[]){ job->conversion->source, job->mux, sink, NULL });
    /* The header came last, and a script may have more to write. */
    lseek(STDOUT_FILENO, 0, SEEK_END);
    error = run.error;
    return error ? cli_fail(error) : run.damaged ? EXIT_DAMAGED : EXIT_CLEAN;
}

static ExitStatus keep_partial(const Job *job, PitFile *file, const GError *cause)
{
    g_autoptr(GError) error = NULL;

    if (!pit_file_commit_as(file, job->partial, &error))
        cli_warn(TRUE, "%s", error->message);
    else
        cli_warn(TRUE, "what was read is kept in %s; run the command again with --refine to finish",
                 job->partial);
    return cli_fail(cause);
}

static ExitStatus write_to_file(const Job *job)
{
    const CliConversion *conversion = job->conversion;
    const gboolean resumable = pit_is_device(conversion->device) && !job->refine;
    g_autoptr(GError) error = NULL;
    PitReader *reader =
        cli_open_source(conversion->source, conversion->device, conversion->force, &error);

    if (!reader || !pit_check_not_an_input(conversion->target,
                                           (const char *const *)reader->paths->pdata, &error))
        return cli_fail(error);
    g_autoptr(PitFile) file =
        pit_file_create(conversion->target, conversion->force || job->refine, &error);
    g_autoptr(PitFile) map = NULL;
    if (!file ||
        !cli_map_create(conversion->map, reader, conversion->force || job->refine, &map, &error))
        return cli_fail(error);

    g_autoptr(GstElement) sink = cli_make_descriptor_sink(pit_file_get_fd(file));
    g_autoptr(CliSummary) summary = cli_summary_new(conversion->source, reader->disc);
    CliRun run = { .output_name = conversion->target, .outlast_errors = resumable };
    g_object_set(job->mux, "partial", resumable, NULL);
    cli_run(&run, (GstElement *[]){ conversion->source, job->mux, sink, NULL });
    error = run.error;

    if (error && run.finished &&
        pit_tally_count(summary->tally) > summary->tally->sectors[PIT_STATUS_UNREADABLE])
        return keep_partial(job, file, error);
    if (error || !pit_file_commit(file, &error))
        return cli_fail(error);
    if (job->refine || (resumable && conversion->force))
        g_unlink(job->partial);
    cli_summary_print(summary, (char *[]){ conversion->target, NULL }, run.padded_samples);
    if (!cli_map_finish(map, summary->disc, summary->tally->ranges,
                        (const char *[]){ conversion->target, NULL }, &error))
        return cli_fail(error);
    return run.damaged ? EXIT_DAMAGED : EXIT_CLEAN;
}

/* An unfinished image is hours of a failing disc's life, so it is not lost by accident. */
static gboolean choose_earlier_image(const Job *job, GError **error)
{
    const CliConversion *conversion = job->conversion;
    const gboolean has_partial = g_file_test(job->partial, G_FILE_TEST_EXISTS);

    if (!job->refine)
        return !has_partial || conversion->force || !pit_is_device(conversion->device) ||
               PIT_FAIL(error, EXISTS, "%s: an unfinished image exists; --refine finishes it",
                        job->partial);
    if (has_partial && !conversion->force && g_file_test(conversion->target, G_FILE_TEST_EXISTS))
        return PIT_FAIL(error, EXISTS, "%s: exists beside the unfinished %s", conversion->target,
                        job->partial);
    g_object_set(conversion->source, "refine", has_partial ? job->partial : conversion->target,
                 NULL);
    return TRUE;
}

ExitStatus cli_odi(char **arguments)
{
    g_auto(CliConversion) conversion;
    g_autoptr(GstElement) mux = cli_make_element("odimux");
    g_autoptr(GError) error = NULL;
    Job job = { &conversion, mux, NULL, FALSE };

    cli_conversion_init(&conversion,
                        "Writes a drive's disc, or any image, as an ODI image. A TARGET of - "
                        "is standard output.");
    cli_options_add_flag(conversion.options, "refine", &job.refine,
                         "Read only what TARGET lacks or could not confirm, and complete it");
    cli_options_add_properties(conversion.options, mux, "compress threads");
    if (!cli_conversion_parse(&conversion, arguments, "odi"))
        return EXIT_USAGE;

    if (strcmp(conversion.target, "-") == 0) {
        if (job.refine || cli_json || conversion.map)
            return cli_fail_usage("--refine, --json and --map need a TARGET file");
        if (isatty(STDOUT_FILENO))
            return cli_fail_usage("an image is not written to a terminal");
        return write_to_stdout(&job);
    }
    g_autofree char *partial = g_strconcat(conversion.target, ".partial", NULL);
    job.partial = partial;
    return choose_earlier_image(&job, &error) ? write_to_file(&job) : cli_fail(error);
}
