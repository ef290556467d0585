/* pitland info finds out what kind of thing it was given. */
#include "config.h"

#include "tasks.h"

#include "cd/disc_json.h"
#include "codec/ecm_record.h"
#include "codec/ecm_summary.h"
#include "image/locate.h"
#include "image/odi/frame.h"
#include "info.h"
#include "odb/frame.h"
#include "options.h"
#include "signals.h"
#include "tasks/open.h"
#if HAVE_OBS
#include "obs/page.h"
#endif

#define HEAD_SIZE 64

typedef struct {
    const char *extension;
    gboolean (*recognise)(const guint8 *head, gsize size);
    gboolean (*describe)(PitTask *task, PitSource *file, GError **error);
} Kind;

typedef struct {
    guint64 size, unpacked_size;
} EcmSizes;

static gboolean has_odb_magic(const guint8 *head, gsize size)
{
    return size >= PIT_ODB_MAGIC_SIZE && memcmp(head, PIT_ODB_MAGIC, PIT_ODB_MAGIC_SIZE) == 0;
}

/* What never holds a disc. */
static const Kind kinds[] = {
    { "odia", pit_frame_has_magic, cli_describe_frames },
    { "odb", has_odb_magic, cli_describe_odb },
#if HAVE_OBS
    { "oor", pit_obs_has_signature, cli_describe_obs },
#endif
};

/* Either may be NULL. */
static void print_image(const PitReader *reader, const EcmSizes *ecm)
{
    if (reader)
        cli_print_disc(reader);
    else
        cli_print("Format: ecm");
    if (ecm)
        cli_print("ECM: %" G_GUINT64_FORMAT " bytes, which unpack to %" G_GUINT64_FORMAT "%s",
                  ecm->size, ecm->unpacked_size, reader ? "; the checksum is left to verify" : "");
}

static void print_image_json(const PitTask *task, const PitReader *reader, const EcmSizes *ecm)
{
    g_autoptr(JsonObject) report =
        reader ? pit_disc_to_json_object(reader->disc) : json_object_new();

    json_object_set_string_member(report, "format", reader ? reader->format : "ecm");
    if (reader && reader->medium_reason)
        json_object_set_string_member(report, "medium_reason", reader->medium_reason);
    if (ecm) {
        JsonObject *sizes = json_object_new();

        json_object_set_int_member(sizes, "size", (gint64)ecm->size);
        json_object_set_int_member(sizes, "unpacked_size", (gint64)ecm->unpacked_size);
        json_object_set_object_member(report, "ecm", sizes);
        pit_task_describe_warnings(task, report);
    }
    cli_print_json(report);
}

static gboolean print(const PitTask *task, const PitReader *reader, const EcmSizes *ecm)
{
    if (cli_json)
        print_image_json(task, reader, ecm);
    else
        print_image(reader, ecm);
    return TRUE;
}

/* A disc's checksums are left to "pitland verify", as for any other image. */
static gboolean describe_ecm(PitTask *task, const char *path, PitSource *file, GError **error)
{
    PitSpan span = { file, 0, file->size };
    g_autoptr(PitEcmReader) packed = pit_ecm_reader_new(pit_span_read, &span, file->name);
    g_autoptr(GError) refusal = NULL;
    g_autoptr(PitReader) reader = pit_task_open(task, path, &refusal);
    const PitWarner warner = pit_task_warner(task);
    EcmSizes ecm = { file->size, 0 };

    /* Such as a DVD, or a sound file that is not CD audio: "pitland unecm" still reads it. */
    if (g_error_matches(refusal, PIT_ERROR, PIT_ERROR_UNSUPPORTED)) {
        pit_task_warn(task, PIT_NOTE, "%s", refusal->message);
    } else if (!reader && !g_error_matches(refusal, PIT_ERROR, PIT_ERROR_UNKNOWN_FORMAT)) {
        g_propagate_error(error, g_steal_pointer(&refusal));
        return FALSE;
    }
    return pit_ecm_summarise(packed, !reader, &warner, &ecm.unpacked_size, error) &&
           print(task, reader, &ecm);
}

/* `file` is NULL for a drive, and for whatever else has no bytes to look at. */
static gboolean describe_disc(PitTask *task, const char *path, PitSource *file, GError **error)
{
    /* A drive's settings must be put back. */
    if (!file)
        cli_catch_signals();

    g_autoptr(PitReader) reader = pit_task_open(task, path, error);
    if (reader)
        return print(task, reader, NULL);
    /* The name is the last clue. That format's reader can say what is wrong with the start. */
    for (const Kind *kind = kinds; file && kind < kinds + G_N_ELEMENTS(kinds); kind++) {
        if (g_error_matches(*error, PIT_ERROR, PIT_ERROR_UNKNOWN_FORMAT) &&
            pit_has_extension(path, kind->extension)) {
            g_clear_error(error);
            return kind->describe(task, file, error);
        }
    }
    return FALSE;
}

static gboolean describe(PitTask *task, const char *path, GError **error)
{
    g_autoptr(PitSource) file =
        g_file_test(path, G_FILE_TEST_IS_REGULAR) ? pit_source_open(path, NULL) : NULL;
    const gsize size = file ? MIN(file->size, HEAD_SIZE) : 0;
    guint8 head[HEAD_SIZE];

    if (size == 0 || !pit_source_read(file, 0, head, size, NULL))
        return describe_disc(task, path, NULL, error);
    if (pit_ecm_has_magic(head, size))
        return describe_ecm(task, path, file, error);
    for (const Kind *kind = kinds; kind < kinds + G_N_ELEMENTS(kinds); kind++) {
        if (kind->recognise(head, size))
            return kind->describe(task, file, error);
    }
    return describe_disc(task, path, file, error);
}

ExitStatus cli_info(char **arguments)
{
    g_autoptr(CliOptions) options = cli_options_new(
        "SOURCE", "Describes the disc in a drive or an image, or a file of ECM, lossless audio "
                  "frames, OptimizedObs or ODB-2.");
    g_autoptr(GError) error = NULL;

    cli_options_add_json(options);
    cli_options_add_set(options, &pit_drive_options, "trace");
    cli_options_add_images(options);
    g_auto(GStrv) operands = cli_options_parse(options, arguments, 1, 1);
    if (!operands)
        return EXIT_USAGE;

    g_autoptr(PitTask) task = cli_options_new_task(options);
    describe(task, operands[0], &error);
    return cli_conclude(task, error);
}
