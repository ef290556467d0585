#include "tasks/convert.h"

#include <glib/gstdio.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/stream.h"
#include "check/consult.h"
#include "image/chd/chd.h"
#include "image/formats.h"
#include "image/locate.h"
#include "tasks/dat_check.h"
#include "tasks/imprint.h"
#include "tasks/map_file.h"
#include "tasks/partial.h"
#include "tasks/pump.h"

/* Enough to take in a volume's name and date, which tell one pressing from another. */
#define GLANCE_SECTORS 300
/* A disc of this many sectors takes a fraction of a second. */
#define QUICKLY_COMPARED 10000

typedef struct {
    PitTask *task;
    PitReader *reader;
    const char *target;
    const PitNaming *naming;
    PitConversion *result;

    GPtrArray *inputs;
    PitMatcher *matcher;
    PitImprint *imprint;
    PitWriter *writer;
    PitFile *map;
    PitFile *pipe; /* that gets the writer's spool at the end */
    char *partial; /* where an unfinished image of this target is kept, if the format has those */
    gboolean is_resumable;
} Job;

static void clear_job(Job *job)
{
    g_clear_pointer(&job->inputs, g_ptr_array_unref);
    g_clear_pointer(&job->matcher, pit_matcher_free);
    g_clear_pointer(&job->imprint, pit_imprint_free);
    g_clear_pointer(&job->writer, pit_writer_free);
    g_clear_pointer(&job->map, pit_file_free);
    g_clear_pointer(&job->pipe, pit_file_free);
    g_clear_pointer(&job->partial, g_free);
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

static gboolean is_named_late(const Job *job)
{
    return job->naming->takes_game_name && job->task->dat;
}

static gboolean is_provisional(const Job *job)
{
    return is_named_late(job) || job->naming->skips_done || job->naming->claim;
}

static gboolean start(Job *job, GError **error)
{
    const char *target = job->target;
    const PitWriterClass *format = pit_convert_find_format(job->task, target, error);
    g_autoptr(GArray) layouts = pit_reader_get_layouts(job->reader);
    g_autofree char *path = name_image(job->task, target);
    /* Another format may have several files, or lose the marks on what is still to be read. */
    const gboolean is_in_place = format && format->can_be_partial && refines(job, target);
    const GPtrArray *inputs = job->inputs = list_inputs(job->reader, is_in_place ? target : NULL);
    PitWriteRequest request = {
        .replace = pit_task_get_options(job->task)->force || is_in_place,
        .is_provisional = is_provisional(job),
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
    if (job->task->dat)
        job->matcher = pit_matcher_new(job->task->dat, job->reader->disc, FALSE);
    return TRUE;
}

static gboolean claim(const Job *job, gboolean is_written, GError **error)
{
    const GPtrArray *files = job->writer->files;

    for (guint i = 0; job->naming->claim && i < files->len; i++) {
        if (!job->naming->claim(pit_file_get_path(files->pdata[i]), is_written, job->naming->data,
                                error))
            return FALSE;
    }
    return TRUE;
}

static gboolean aim(const Job *job, GError **error)
{
    return claim(job, TRUE, error) &&
           pit_writer_aim(job->writer, pit_task_get_options(job->task)->force,
                          (const char *const *)job->inputs->pdata, error);
}

static void see_sectors(gpointer data, const PitSectors *sectors)
{
    const Job *job = data;

    if (job->matcher)
        pit_matcher_add(job->matcher, sectors);
    if (job->imprint)
        pit_imprint_add(job->imprint, sectors);
}

static void match_and_name(const Job *job, const char *checksum)
{
    job->result->has_dat = TRUE;
    pit_matcher_conclude(job->matcher, NULL, checksum, &job->result->match);
    if (is_named_late(job))
        pit_name_after_game(job->writer, job->task->dat, &job->result->match);
    pit_ask_for_game_sheet(job->writer, &job->result->match);
}

static gboolean may_skip(const Job *job)
{
    return job->naming->skips_done && !pit_task_get_options(job->task)->force;
}

static gboolean result_exists(const Job *job)
{
    return g_file_test(pit_file_get_path(job->writer->files->pdata[0]), G_FILE_TEST_EXISTS);
}

/* The file's name alone could be another disc's. */
static gboolean take_as_done(const Job *job, GError **error)
{
    g_autoptr(GError) difference = NULL;

    if (!claim(job, FALSE, error))
        return FALSE;
    job->result->is_skipped = pit_imprint_compare(job->imprint, FALSE, job->task, &difference);
    return job->result->is_skipped ||
           (pit_check_cancel(job->task->cancel, error) &&
            PIT_FAIL(error, EXISTS, "%s: already exists, but not as a copy of %s (%s)",
                     pit_file_get_path(job->writer->files->pdata[0]), job->reader->name,
                     difference->message));
}

/* A better dump or a patch may have taken the source's place, and start as it did. An unpacker
 * sets a file's mtime back, but not its ctime. */
static gboolean is_source_newer(const Job *job)
{
    struct stat result, source;

    if (stat(pit_file_get_path(job->writer->files->pdata[0]), &result) != 0)
        return FALSE;
    for (guint i = 0; i < job->reader->paths->len; i++) {
        if (stat(job->reader->paths->pdata[i], &source) == 0 &&
            (source.st_ctim.tv_sec != result.st_mtim.tv_sec
                 ? source.st_ctim.tv_sec > result.st_mtim.tv_sec
                 : source.st_ctim.tv_nsec >= result.st_mtim.tv_nsec))
            return TRUE;
    }
    return FALSE;
}

/* Only all of a disc can tell which game it is, and so which name to look under. */
static gboolean look_for_result(Job *job, GError **error)
{
    const gboolean identifies = is_named_late(job);
    const gboolean is_thorough = pit_task_get_options(job->task)->verify || is_source_newer(job) ||
                                 pit_disc_lead_out(job->reader->disc) <= QUICKLY_COMPARED;

    if (!result_exists(job) &&
        !(identifies && pit_any_guess_exists(job->writer, job->task->dat, job->matcher)))
        return TRUE;
    job->imprint = pit_imprint_new(job->writer, is_thorough ? G_MAXINT : GLANCE_SECTORS, FALSE);
    if (!pit_imprint_take(job->imprint, job->task, job->reader, identifies ? job->matcher : NULL,
                          error))
        return FALSE;
    if (identifies)
        match_and_name(job, pit_trusted_checksum(job->reader));
    if (result_exists(job))
        return take_as_done(job, error);
    clear_job(job);
    return start(job, error);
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

/* A drive's reading is too dear to be lost for want of a name. */
static gboolean aim_late(const Job *job, GError **error)
{
    g_autofree char *own = name_image(job->task, job->target);
    g_autoptr(GError) refusal = NULL;

    if (may_skip(job) && result_exists(job))
        return take_as_done(job, error);
    if (!job->reader->klass->stop)
        return aim(job, error);
    if (aim(job, &refusal))
        return TRUE;
    pit_task_warn(job->task, PIT_NOTE, "%s, so the image is named %s", refusal->message, own);
    pit_writer_rename(job->writer, own);
    return aim(job, error);
}

/* MAME's lists know a disc only by the SHA-1 of its CHD, which is known when that is sealed. */
static gboolean seal_and_name(const Job *job, GError **error)
{
    const gboolean needs_checksum = job->target && job->matcher && job->task->dat->has_chds &&
                                    job->writer->klass == &pit_chd_writer;

    if (job->matcher)
        match_and_name(job, pit_trusted_checksum(job->reader));
    if (!needs_checksum || job->result->match.level == PIT_MATCH_VERIFIED)
        return (!is_named_late(job) || aim_late(job, error)) &&
               (job->result->is_skipped || pit_writer_seal(job->writer, error));

    g_autoptr(PitReader) sealed = pit_writer_seal(job->writer, error)
                                      ? pit_open_sealed(job->writer, job->task->options, error)
                                      : NULL;
    if (sealed)
        match_and_name(job, sealed->checksum);
    return sealed && (!is_named_late(job) || aim_late(job, error));
}

static gboolean read_back(const Job *job, GError **error)
{
    job->task->pass++;
    if (pit_imprint_compare(job->imprint, TRUE, job->task, error))
        return TRUE;
    if (pit_check_cancel(job->task->cancel, NULL))
        g_prefix_error(error, "the result did not read back right, and is not kept: ");
    return FALSE;
}

static gboolean prepare(Job *job, GError **error)
{
    const gboolean verifies = pit_task_get_options(job->task)->verify;

    if (is_provisional(job) && (!is_named_late(job) || job->reader->klass->stop) &&
        !aim(job, error))
        return FALSE;
    if (verifies || (is_named_late(job) && may_skip(job)))
        job->imprint = pit_imprint_new(job->writer, G_MAXINT, verifies);
    job->task->passes += verifies != FALSE;
    pit_task_take_report(job->task, job->writer->report);
    return pit_map_create(job->task, job->reader, &job->map, error);
}

static gboolean write_image(Job *job, GError **error)
{
    g_autoptr(GError) stopped = NULL;

    if (!prepare(job, error) || !pit_pump(job->task, job->reader, job->writer, job->result->tally,
                                          &(PitTap){ see_sectors, job, job->matcher != NULL },
                                          job->is_resumable ? &stopped : NULL, error))
        return FALSE;
    if (stopped) {
        keep_partial(job);
        g_propagate_error(error, g_steal_pointer(&stopped));
        return FALSE;
    }
    if (!seal_and_name(job, error))
        return FALSE;
    if (job->result->is_skipped)
        return TRUE;
    if ((pit_task_get_options(job->task)->verify && !read_back(job, error)) ||
        !pit_writer_commit(job->writer, error) || (job->pipe && !empty_spool(job, error)))
        return FALSE;
    /* An unfinished image stands in the way of a new reading unless that is forced. */
    if (job->is_resumable || refines(job, job->partial))
        g_unlink(job->partial);
    take_findings(job);
    job->result->is_sound = !job->task->is_damaged;
    if (job->matcher && job->result->match.level < PIT_MATCH_IDENTIFIED)
        pit_task_warn(job->task, PIT_DAMAGE, "%s: matches no disc in the DAT", job->reader->name);
    return TRUE;
}

PitConversion *pit_convert(PitTask *task, PitReader *reader, const char *target, GError **error)
{
    return pit_convert_and_name(task, reader, target, &(PitNaming){ 0 }, error);
}

PitConversion *pit_convert_and_name(PitTask *task, PitReader *reader, const char *target,
                                    const PitNaming *naming, GError **error)
{
    g_autoptr(PitConversion) result = g_new(PitConversion, 1);
    g_auto(Job) job = { task, reader, target, naming, result, .writer = NULL };

    *result = (PitConversion){ pit_disc_ref(reader->disc), reader->medium_reason, pit_tally_new(),
                               .files = NULL };
    /* A drive counts on from one task to the next. */
    const int padded_before = reader->padded_samples;
    pit_task_attend(task, reader);

    const gboolean ok = pit_task_load_dat(task, error) && start(&job, error) &&
                        (!may_skip(&job) || look_for_result(&job, error)) &&
                        (result->is_skipped || write_image(&job, error));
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
    pit_dat_match_clear(&conversion->match);
    g_free(conversion);
}
