#include "tasks/convert.h"

#include <glib/gstdio.h>
#include <unistd.h>

#include "base/stream.h"
#include "check/consult.h"
#include "image/formats.h"
#include "image/locate.h"
#include "tasks/map_file.h"
#include "tasks/partial.h"
#include "tasks/pump.h"

typedef struct {
    PitTask *task;
    PitReader *reader;
    PitConversion *result;

    PitWriter *writer;
    PitFile *map;
    PitFile *pipe; /* that gets the writer's spool at the end */
    char *partial; /* where an unfinished image of this target is kept, if the format has those */
    gboolean is_resumable;
} Job;

static void clear_job(Job *job)
{
    g_clear_pointer(&job->writer, pit_writer_free);
    g_clear_pointer(&job->map, pit_file_free);
    g_clear_pointer(&job->pipe, pit_file_free);
    g_free(job->partial);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Job, clear_job)

static char *name_image(const PitTask *task, const char *target)
{
    if (!target)
        return g_strdup("standard output");

    g_autofree char *stem = pit_path_stem(target);
    return !pit_task_get_options(task)->format && pit_has_extension(target, "bin")
               ? g_strconcat(stem, ".cue", NULL)
               : g_strdup(target);
}

const PitWriterClass *pit_convert_find_format(const PitTask *task, const char *target,
                                              GError **error)
{
    g_autofree char *path = name_image(task, target);

    return pit_find_writer(path, pit_task_get_options(task)->format, error);
}

/* The header comes last, so a pipe gets the image by way of a spool. */
static PitFile *open_stream(Job *job, GError **error)
{
    PitFile *output = pit_standard_output(job->task->cancel, error);

    if (!output || lseek(pit_file_get_fd(output), 0, SEEK_CUR) == 0)
        return output;
    job->pipe = output;
    return pit_file_create_spool(error);
}

static gboolean empty_spool(const Job *job, GError **error)
{
    g_autoptr(PitSource) spool = pit_file_reread(job->writer->files->pdata[0], "spool file", error);

    return spool && pit_file_append_all(job->pipe, pit_span_read,
                                        &(PitSpan){ spool, 0, spool->size }, error);
}

static gboolean refines(const Job *job, const char *path)
{
    const char *earlier = pit_task_get_options(job->task)->refine;

    return path && earlier && job->reader->outlasts_cancel && pit_same_file(path, earlier);
}

/* The files that are not to be replaced: all the source's, unless it is `renewed`. */
static GPtrArray *list_inputs(const PitReader *reader, const char *renewed)
{
    GPtrArray *inputs = g_ptr_array_new_null_terminated(1, NULL, TRUE);

    for (guint i = 0; i < reader->paths->len; i++) {
        if (!renewed || !pit_same_file(reader->paths->pdata[i], renewed))
            g_ptr_array_add(inputs, reader->paths->pdata[i]);
    }
    return inputs;
}

static gboolean start(Job *job, const char *target, GError **error)
{
    const PitWriterClass *format = pit_convert_find_format(job->task, target, error);
    g_autoptr(GArray) layouts = pit_reader_get_layouts(job->reader);
    g_autofree char *path = name_image(job->task, target);
    /* Another format may have several files, or lose the marks on what is still to be read. */
    const gboolean is_in_place = format && format->can_be_partial && refines(job, target);
    g_autoptr(GPtrArray) inputs = list_inputs(job->reader, is_in_place ? target : NULL);
    PitWriteRequest request = {
        .replace = pit_task_get_options(job->task)->force || is_in_place,
        .inputs = (const char *const *)inputs->pdata,
        .options = job->task->options,
        .layouts = layouts,
        .cancel = job->task->cancel,
    };

    if (!format)
        return FALSE;
    job->partial = target && format->can_be_partial ? pit_partial_path(target) : NULL;
    job->is_resumable = job->partial && job->reader->klass->stop;
    if ((job->is_resumable && !pit_partial_check_absent(job->task, target, error)) ||
        (!target && !(request.stream = open_stream(job, error))) ||
        !(job->writer = pit_writer_new(format, path, job->reader->disc, &request, error)))
        return FALSE;
    pit_task_take_report(job->task, job->writer->report);
    return pit_map_create(job->task, job->reader, &job->map, error);
}

static void take_findings(const Job *job)
{
    g_autoptr(GArray) audited = pit_audit_findings(job->writer->audit);
    g_autoptr(GArray) findings = pit_consult(job->reader, job->reader->disc, audited);

    pit_task_take_report(job->task, job->reader->report);
    pit_task_add_findings(job->task, findings, TRUE);
    pit_task_take_report(job->task, job->writer->report);
    pit_tally_doubt(job->result->tally, job->reader->disc, findings);
}

static void keep_partial(const Job *job)
{
    const PitTally *tally = job->result->tally;
    g_autoptr(GError) error = NULL;

    if (pit_tally_count(tally) == tally->sectors[PIT_STATUS_UNREADABLE])
        return;
    take_findings(job);
    if (pit_writer_finish_as(job->writer, job->partial, &error))
        pit_task_warn(job->task, PIT_DAMAGE,
                      "what was read is kept in %s; run the command again with --refine to finish",
                      job->partial);
    else
        pit_task_warn(job->task, PIT_DAMAGE, "%s", error->message);
}

static gboolean write_image(Job *job, GError **error)
{
    g_autoptr(GError) stopped = NULL;

    if (!pit_pump(job->task, job->reader, job->writer, job->result->tally,
                  job->is_resumable ? &stopped : NULL, error))
        return FALSE;
    if (stopped) {
        keep_partial(job);
        g_propagate_error(error, g_steal_pointer(&stopped));
        return FALSE;
    }
    if (!pit_writer_finish(job->writer, error) || (job->pipe && !empty_spool(job, error)))
        return FALSE;
    /* An unfinished image stands in the way of a new reading unless that is forced. */
    if (job->is_resumable || refines(job, job->partial))
        g_unlink(job->partial);
    take_findings(job);
    return TRUE;
}

PitConversion *pit_convert(PitTask *task, PitReader *reader, const char *target, GError **error)
{
    g_autoptr(PitConversion) result = g_new(PitConversion, 1);
    g_auto(Job) job = { task, reader, result, .writer = NULL };

    *result = (PitConversion){ pit_disc_ref(reader->disc), reader->medium_reason, pit_tally_new(),
                               .files = NULL };
    /* A drive counts on from one task to the next. */
    const int padded_before = reader->padded_samples;
    pit_task_attend(task, reader);

    const gboolean ok = start(&job, target, error) && write_image(&job, error);
    pit_task_release(task, reader);
    if (!ok)
        return NULL;
    result->files = pit_writer_list_files(job.writer);
    result->padded_samples = reader->padded_samples - padded_before;
    if (pit_map_finish(job.map, reader->disc, result->tally->ranges,
                       (const char *const *)result->files, error))
        return g_steal_pointer(&result);
    g_prefix_error(error, "%s is written, but not its map: ", result->files[0]);
    return NULL;
}

void pit_conversion_free(PitConversion *conversion)
{
    pit_disc_unref(conversion->disc);
    pit_tally_free(conversion->tally);
    g_strfreev(conversion->files);
    g_free(conversion);
}
