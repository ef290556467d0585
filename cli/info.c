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
#include "pipeline.h"
#if HAVE_OBS
#include "obs/page.h"
#endif

#define HEAD_SIZE 64

typedef struct {
    const char *extension;
    gboolean (*recognise)(const guint8 *head, gsize size);
    gboolean (*describe)(PitSource *file, GError **error);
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

static ExitStatus describe_file(const Kind *kind, PitSource *file)
{
    g_autoptr(GError) error = NULL;

    return kind->describe(file, &error) ? EXIT_CLEAN : cli_fail(error);
}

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

static void print_image_json(const PitReader *reader, const EcmSizes *ecm)
{
    g_autoptr(JsonObject) report =
        reader ? pit_disc_to_json_object(reader->disc) : json_object_new();

    json_object_set_string_member(report, "format", reader ? reader->format : "ecm");
    if (!ecm) {
        cli_print_json(report);
        return;
    }

    JsonObject *sizes = json_object_new();
    json_object_set_int_member(sizes, "size", (gint64)ecm->size);
    json_object_set_int_member(sizes, "unpacked_size", (gint64)ecm->unpacked_size);
    json_object_set_object_member(report, "ecm", sizes);
    cli_print_json_report(report);
}

/* Opening a disc has taken over Ctrl-C. */
static gssize read_until_interrupted(gpointer span, guint64 offset, guint8 *into, gsize size,
                                     GError **error)
{
    return cli_is_interrupted(error) ? -1 : pit_span_read(span, offset, into, size, error);
}

/* A disc's checksums are left to "pitland verify", as for any other image. */
static ExitStatus describe_ecm(GstElement *source, const char *path, PitSource *file)
{
    PitSpan span = { file, 0, file->size };
    g_autoptr(PitEcmReader) packed = pit_ecm_reader_new(read_until_interrupted, &span, file->name);
    g_autoptr(GError) refusal = NULL, error = NULL;
    const PitReader *reader = cli_open_source(source, path, FALSE, &refusal);
    EcmSizes ecm = { file->size, 0 };

    /* Such as a DVD, or a sound file that is not CD audio: "pitland unecm" still reads it. */
    if (g_error_matches(refusal, PIT_ERROR, PIT_ERROR_UNSUPPORTED))
        cli_warn(PIT_NOTE, "%s", refusal->message);
    else if (!reader && !g_error_matches(refusal, PIT_ERROR, PIT_ERROR_UNKNOWN_FORMAT))
        return cli_fail(refusal);
    if (!pit_ecm_summarise(packed, !reader, &cli_warner, &ecm.unpacked_size, &error))
        return cli_fail(error);
    (cli_json ? print_image_json : print_image)(reader, &ecm);
    return EXIT_CLEAN;
}

/* `file` is NULL for a drive, and for whatever else has no bytes to look at. */
static ExitStatus describe_disc(GstElement *source, const char *path, PitSource *file)
{
    g_autoptr(GError) error = NULL;
    const PitReader *reader = cli_open_source(source, path, FALSE, &error);

    if (reader) {
        (cli_json ? print_image_json : print_image)(reader, NULL);
        return EXIT_CLEAN;
    }
    /* The name is the last clue. That format's reader can say what is wrong with the start. */
    if (file && g_error_matches(error, PIT_ERROR, PIT_ERROR_UNKNOWN_FORMAT)) {
        for (const Kind *kind = kinds; kind < kinds + G_N_ELEMENTS(kinds); kind++) {
            if (pit_has_extension(path, kind->extension))
                return describe_file(kind, file);
        }
    }
    return cli_fail(error);
}

static ExitStatus describe(GstElement *source, const char *path)
{
    g_autoptr(PitSource) file =
        g_file_test(path, G_FILE_TEST_IS_REGULAR) ? pit_source_open(path, NULL) : NULL;
    const gsize size = file ? MIN(file->size, HEAD_SIZE) : 0;
    guint8 head[HEAD_SIZE];

    if (size == 0 || !pit_source_read(file, 0, head, size, NULL))
        return describe_disc(source, path, NULL);
    if (pit_ecm_has_magic(head, size))
        return describe_ecm(source, path, file);
    for (const Kind *kind = kinds; kind < kinds + G_N_ELEMENTS(kinds); kind++) {
        if (kind->recognise(head, size))
            return describe_file(kind, file);
    }
    return describe_disc(source, path, file);
}

ExitStatus cli_info(char **arguments)
{
    g_autoptr(CliOptions) options = cli_options_new(
        "SOURCE", "Describes the disc in a drive or an image, or a file of ECM, lossless audio\n"
                  "frames, OptimizedObs or ODB-2.");
    g_autoptr(GstElement) source = cli_make_element("odisrc");

    cli_options_add_json(options);
    cli_options_add_source(options, source, FALSE, TRUE);
    cli_options_add_properties(options, source, "trace");
    g_auto(GStrv) operands = cli_options_parse(options, arguments, 1, 1);
    return operands ? describe(source, operands[0]) : EXIT_USAGE;
}
