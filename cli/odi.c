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

typedef struct {
    GstElement *settings; /* an odimux */
    gboolean refine;
} Task;

static ExitStatus write_to_stdout(const CliJob *job, GstElement *mux)
{
    g_autoptr(GstElement) sink = cli_make_descriptor_sink(STDOUT_FILENO);
    g_auto(CliRun) run = { .output_name = "standard output" };

    if (!cli_job_open(job, &run.error))
        return cli_fail(run.error);
    /* The shell's >> would put the finished header at the end. */
    if (fcntl(STDOUT_FILENO, F_GETFL) & O_APPEND || lseek(STDOUT_FILENO, 0, SEEK_CUR) > 0)
        return cli_fail_usage("an image cannot be appended to a file");
    cli_run(&run, (GstElement *[]){ job->source, mux, sink, NULL });
    /* The header came last, and a script may have more to write. */
    lseek(STDOUT_FILENO, 0, SEEK_END);
    return run.error ? cli_fail(run.error) : EXIT_CLEAN;
}

static ExitStatus keep_partial(PitFile *file, const char *partial, const GError *cause)
{
    g_autoptr(GError) error = NULL;

    if (!pit_file_commit_as(file, partial, &error))
        cli_warn(PIT_DAMAGE, "%s", error->message);
    else
        cli_warn(PIT_DAMAGE,
                 "what was read is kept in %s; run the command again with --refine to finish",
                 partial);
    return cli_fail(cause);
}

/* `partial` is where a drive's unfinished image is kept. */
static ExitStatus write_to_file(const CliJob *job, GstElement *mux, gboolean refine,
                                const char *partial)
{
    const gboolean resumable = pit_is_device(job->device) && !refine;
    const gboolean force = job->conversion->force, replaces = force || refine;
    g_auto(CliRun) run = { .output_name = job->target, .outlast_errors = resumable };
    g_autoptr(PitFile) file = NULL, map = NULL;
    PitReader *reader = cli_job_open(job, &run.error);

    if (!reader ||
        !pit_check_not_an_input(job->target, (const char *const *)reader->paths->pdata,
                                &run.error) ||
        !(file = pit_file_create(job->target, replaces, &run.error)) ||
        !cli_map_create(job->conversion->map, reader, replaces, &map, &run.error))
        return cli_fail(run.error);

    g_autoptr(GstElement) sink = cli_make_descriptor_sink(pit_file_get_fd(file));
    g_autoptr(CliSummary) summary = cli_summary_new(job->source, reader->disc);
    g_object_set(mux, "partial", resumable, NULL);
    cli_run(&run, (GstElement *[]){ job->source, mux, sink, NULL });

    if (run.error && run.finished &&
        pit_tally_count(summary->tally) > summary->tally->sectors[PIT_STATUS_UNREADABLE])
        return keep_partial(file, partial, run.error);
    if (run.error || !pit_file_commit(file, &run.error))
        return cli_fail(run.error);
    if (refine || (resumable && force))
        g_unlink(partial);
    return cli_job_finish(job, summary, &run, (char *[]){ (char *)job->target, NULL }, map);
}

/* An unfinished image is hours of a failing disc's life, so it is not lost by accident. */
static gboolean choose_earlier_image(const CliJob *job, gboolean refine, const char *partial,
                                     GError **error)
{
    const gboolean has_partial = g_file_test(partial, G_FILE_TEST_EXISTS);
    const gboolean force = job->conversion->force;

    if (!refine)
        return !has_partial || force || !pit_is_device(job->device) ||
               PIT_FAIL(error, EXISTS, "%s: an unfinished image exists; --refine finishes it",
                        partial);
    if (has_partial && !force && g_file_test(job->target, G_FILE_TEST_EXISTS))
        return PIT_FAIL(error, EXISTS, "%s: exists beside the unfinished %s", job->target, partial);
    g_object_set(job->source, "refine", has_partial ? partial : job->target, NULL);
    return TRUE;
}

static ExitStatus write_image(const CliJob *job, gpointer data)
{
    const Task *task = data;
    g_autoptr(GstElement) mux = cli_copy_element(task->settings);
    g_autoptr(GError) error = NULL;

    if (strcmp(job->target, "-") == 0)
        return write_to_stdout(job, mux);

    /* The file is made beside what a link leads to, and can be renamed only there. */
    g_autofree char *place = pit_follow_link(job->target);
    g_autofree char *partial = g_strconcat(place, ".partial", NULL);
    return choose_earlier_image(job, task->refine, partial, &error)
               ? write_to_file(job, mux, task->refine, partial)
               : cli_fail(error);
}

ExitStatus cli_odi(char **arguments)
{
    g_auto(CliConversion) conversion;
    g_autoptr(GstElement) settings = cli_make_element("odimux");
    Task task = { settings, FALSE };

    cli_conversion_init(&conversion, "odi",
                        "Writes a drive's disc, or any image, as an ODI image. A TARGET of - "
                        "is standard output.");
    cli_options_add_flag(conversion.options, "refine", &task.refine,
                         "Read only what TARGET lacks or could not confirm, and complete it");
    cli_options_add_properties(conversion.options, settings, "compress threads");
    if (!cli_conversion_parse(&conversion, arguments))
        return EXIT_USAGE;
    if (task.refine && conversion.has_several)
        return cli_fail_usage("--refine takes one drive and an ODI image");
    if (g_strcmp0(conversion.target, "-") == 0) {
        if (task.refine || cli_json || conversion.map)
            return cli_fail_usage("--refine, --json and --map need a TARGET file");
        if (isatty(STDOUT_FILENO))
            return cli_fail_usage("an image is not written to a terminal");
    }
    conversion.convert = write_image;
    conversion.task = &task;
    return cli_conversion_run(&conversion);
}
