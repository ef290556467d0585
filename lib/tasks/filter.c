#include "tasks/filter.h"

#include <unistd.h>

#include "base/stream.h"
#include "codec/ecm_encoder.h"
#include "codec/ecm_reader.h"
#include "odb/export.h"
#include "odb/import.h"

/* A line of text seldom makes a block of this size grow. */
#define TEXT_BLOCK_SIZE (96 << 10)

typedef struct {
    PitTask *task;
    PitStream *input;
    PitFile *output;
} Run;

struct PitFilter {
    gboolean (*run)(const Run *run, GError **error);
    gboolean keeps_partial; /* what came before corrupt input is kept */
};

/* A PitReadAtFunc that shows the progress. */
static gssize read_input(gpointer data, guint64 offset, guint8 *into, gsize size, GError **error)
{
    const Run *run = data;

    return pit_task_advance(run->task, offset, run->input->size, error)
               ? pit_stream_read(run->input, offset, into, size, error)
               : -1;
}

/* Takes over `piece`. */
static gboolean put(const Run *run, GBytes *piece, GError **error)
{
    g_autoptr(GBytes) owned = piece;

    return pit_check_cancel(run->task->cancel, error) &&
           pit_file_append(run->output, g_bytes_get_data(owned, NULL), g_bytes_get_size(owned),
                           error);
}

static gboolean pack_ecm(const Run *run, GError **error)
{
    PitEcmEncoder *encoder = pit_ecm_encoder_new(read_input, (gpointer)run);
    GBytes *piece = NULL;
    gboolean ok;

    do
        ok = pit_ecm_encoder_next(encoder, &piece, error) && (!piece || put(run, piece, error));
    while (ok && piece);
    pit_ecm_encoder_free(encoder);
    return ok;
}

static gssize read_unpacked(gpointer reader, guint64 offset, guint8 *into, gsize size,
                            GError **error)
{
    return pit_ecm_reader_read(reader, offset, into, size, error);
}

static gboolean unpack_ecm(const Run *run, GError **error)
{
    g_autoptr(PitEcmReader) reader =
        pit_ecm_reader_new(read_input, (gpointer)run, run->input->name);

    if (!pit_file_append_all(run->output, read_unpacked, reader, error))
        return FALSE;
    if (pit_ecm_reader_has_trailing_bytes(reader))
        pit_task_warn(run->task, PIT_NOTE, "bytes follow the end of the ECM data, and are ignored");
    return TRUE;
}

static gboolean export_odb(const Run *run, GError **error)
{
    const PitOdbExportOptions *options =
        pit_options_get(run->task->options, &pit_odb_export_options);
    PitOdbExport *export =
        pit_odb_export_new(pit_odb_reader_new(read_input, (gpointer)run, run->input->name),
                           run->input->can_seek, options->columns, options->style);
    g_autoptr(GString) text = g_string_sized_new(TEXT_BLOCK_SIZE);
    gboolean ok;

    do
        ok = pit_odb_export_next(export, g_string_truncate(text, 0), TEXT_BLOCK_SIZE, error) &&
             pit_check_cancel(run->task->cancel, error) &&
             pit_file_append(run->output, text->str, text->len, error);
    while (ok && text->len > 0);
    pit_odb_export_free(export);
    return ok;
}

typedef struct {
    PitSource source;
    const Run *run;
    PitSource *whole;
} Watched;

static gboolean read_watched(PitSource *source, guint64 offset, guint8 *into, gsize size,
                             GError **error)
{
    const Watched *watched = (Watched *)source;

    return pit_task_advance(watched->run->task, offset, source->size, error) &&
           pit_source_read(watched->whole, offset, into, size, error);
}

/* The encoding and the types hang on the whole file, so a pipe is spooled. */
static gboolean import_odb(const Run *run, GError **error)
{
    static const PitSourceClass klass = { .read = read_watched };
    const PitOdbImportOptions *options =
        pit_options_get(run->task->options, &pit_odb_import_options);
    g_autoptr(PitSource) whole = pit_stream_to_source(run->input, error);

    if (!whole)
        return FALSE;

    g_autoptr(PitSource) source = pit_source_new(sizeof(Watched), &klass, whole->name, whole->size);
    ((Watched *)source)->run = run;
    ((Watched *)source)->whole = whole;

    PitOdbImport *import = pit_odb_import_new(source, options->encoding, options->verbatim,
                                              pit_task_warner(run->task), error);
    GBytes *frame = NULL;
    gboolean ok;
    if (!import)
        return FALSE;
    do
        ok = pit_odb_import_next(import, &frame, error) && (!frame || put(run, frame, error));
    while (ok && frame);
    pit_odb_import_free(import);
    return ok;
}

const PitFilter pit_ecm_packer = { pack_ecm, FALSE }, pit_ecm_unpacker = { unpack_ecm, FALSE },
                pit_odb_exporter = { export_odb, TRUE }, pit_odb_importer = { import_odb, FALSE };

static PitFile *create_output(const PitTask *task, const char *input, const char *output,
                              GError **error)
{
    const char *const inputs[] = { input ? input : "/dev/stdin", NULL };

    if (!output)
        return pit_check_standard_output(inputs, error) ? pit_standard_output(task->cancel, error)
                                                        : NULL;
    return pit_check_not_an_input(output, inputs, error)
               ? pit_file_create(output, pit_task_get_options(task)->force, error)
               : NULL;
}

gboolean pit_filter(PitTask *task, const PitFilter *filter, const char *input, const char *output,
                    GError **error)
{
    g_autoptr(PitStream) stream = pit_stream_open(input, task->cancel, error);
    g_autoptr(PitFile) file = stream ? create_output(task, input, output, error) : NULL;
    g_autoptr(GError) failure = NULL;

    if (!file)
        return FALSE;
    if (filter->run(&(Run){ task, stream, file }, &failure))
        return pit_file_commit(file, error);
    if (filter->keeps_partial && output && failure->code == PIT_ERROR_CORRUPT &&
        lseek(pit_file_get_fd(file), 0, SEEK_CUR) > 0) {
        pit_task_warn(task, PIT_DAMAGE, "%s; what came before is kept", failure->message);
        return pit_file_commit(file, error);
    }
    g_propagate_error(error, g_steal_pointer(&failure));
    return FALSE;
}
