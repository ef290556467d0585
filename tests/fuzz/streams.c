/* The targets that read a stream of bytes. */
#include "cd/edc.h"
#include "codec/ecm_encoder.h"
#include "codec/ecm_reader.h"
#include "fuzz.h"
#include "image/odi/frame.h"
#include "obs/carver.h"
#include "obs/convert.h"
#include "obs/summary.h"
#include "odb/export.h"
#include "odb/import.h"

/* A few bytes may stand for a great many. */
#define OUTPUT_LIMIT (1 << 18)

/* Each frame gets a right checksum. */
void fuzz_frames(const guint8 *bytes, gsize size)
{
    enum {
        AT_SIZE = 8,
        AT_CHECKSUM = 10,
        BATCH = 20
    };
    static guint8 pcm[BATCH][PIT_SECTOR_SIZE];
    g_autofree guint8 *copy = memcpy(g_malloc0(size + PIT_BITS_PADDING), bytes, size);
    PitFrame frames[BATCH];
    GError *error = NULL;
    int count = 0;

    for (guint8 *at = copy; count < BATCH; at += frames[count++].size) {
        const gsize left = size - (gsize)(at - copy), payload = pit_load_le16(at + AT_SIZE);

        if (left >= PIT_FRAME_HEADER_SIZE + payload)
            pit_store_le32(at + AT_CHECKSUM,
                           pit_edc_dsp()->update(pit_edc(at, AT_CHECKSUM),
                                                 at + PIT_FRAME_HEADER_SIZE, payload));
        if (!fuzz_check(pit_frame_parse(at, left, &frames[count], &error), &error) ||
            frames[count].size == 0)
            break;
    }
    if (count > 0)
        fuzz_check(pit_frames_decode(frames, count, pcm[0], &error), &error);
}

static void decode_ecm(PitSpan *span)
{
    static guint8 out[OUTPUT_LIMIT];
    PitEcmReader *reader = pit_ecm_reader_new(pit_span_read, span, "input");
    GError *error = NULL;
    guint64 size = 0;

    fuzz_check(pit_ecm_reader_read(reader, 0, out, sizeof out, &error) >= 0, &error);
    if (fuzz_check(pit_ecm_reader_get_size(reader, &size, &error), &error))
        fuzz_check(pit_ecm_reader_read(reader, size / 3, out, 5000, &error) >= 0, &error);
    pit_ecm_reader_free(reader);
}

/* As ECM, and as bytes that must come through ECM unchanged. */
void fuzz_ecm(const guint8 *bytes, gsize size)
{
    g_autoptr(PitSource) source = fuzz_source(bytes, size);
    PitSpan span = { source, 0, size };
    PitEcmEncoder *encoder = pit_ecm_encoder_new(pit_span_read, &span);
    g_autoptr(GByteArray) packed = g_byte_array_new();
    g_autofree guint8 *back = g_malloc(size + 1);

    decode_ecm(&span);
    for (GBytes *piece; pit_ecm_encoder_next(encoder, &piece, NULL) && piece; g_bytes_unref(piece))
        g_byte_array_append(packed, g_bytes_get_data(piece, NULL), (guint)g_bytes_get_size(piece));
    pit_ecm_encoder_free(encoder);

    g_autoptr(PitSource) stored = fuzz_source(packed->data, packed->len);
    g_autoptr(PitSource) unpacked = pit_ecm_source_new(stored, NULL);
    g_assert_true(unpacked && pit_source_read(unpacked, 0, back, size, NULL));
    g_assert_cmpmem(back, unpacked->size, bytes, size);
}

static void convert_ogg(PitSource *source, int version)
{
    g_autoptr(PitFile) file = pit_file_create_spool(NULL);
    GError *error = NULL;

    fuzz_check(pit_obs_from_ogg(source, version, file, fuzz_warner, &error), &error);
}

static void convert_obs(const PitObsInput *input, int version)
{
    g_autoptr(PitFile) ogg = pit_file_create_spool(NULL);
    GError *error = NULL;

    if (!fuzz_check(pit_obs_to_ogg(input, ogg, &error), &error))
        return;

    g_autoptr(PitSource) source = pit_file_reread(ogg, "ogg", NULL);
    convert_ogg(source, version);
}

/* As OptimizedObs, and as Ogg. */
void fuzz_obs(const guint8 *bytes, gsize size)
{
    g_autoptr(PitSource) source = fuzz_source(bytes, size);
    g_autoptr(PitObsSetups) setups = pit_obs_setups_new(NULL);
    g_autoptr(PitObsCarver) carver = pit_obs_carver_new(source);
    PitSpan span = { source, 0, size };
    const PitObsInput input = { "input", NULL, pit_span_read, &span, setups, fuzz_warner };
    GError *error = NULL;
    PitObsAudio audio;
    guint64 length = 0;

    while (pit_obs_carver_tell(carver) < size)
        g_assert_true(pit_obs_carver_step(carver, &(PitObsFind){ 0 }, NULL));
    convert_ogg(source, size % 2);
    fuzz_check(pit_obs_summarise(&input, &(PitObsSummary){ 0 }, &error), &error);

    g_autoptr(PitObsReader) reader = pit_obs_reader_open(&input, &error);
    if (!fuzz_check(reader != NULL, &error))
        return;
    if (fuzz_check(pit_obs_reader_measure(reader, &length, &error), &error) &&
        fuzz_check(pit_obs_reader_seek(reader, length / 2, &error), &error))
        fuzz_check(pit_obs_reader_next(reader, &audio, &error), &error);
    convert_obs(&input, size % 2);
}

static gboolean export_odb(const guint8 *bytes, gsize size, PitOdbStyle style)
{
    g_autoptr(PitSource) source = fuzz_source(bytes, size);
    PitSpan span = { source, 0, size };
    PitOdbExport *export = pit_odb_export_new(pit_odb_reader_new(pit_span_read, &span, "input"),
                                              !style.as_json, NULL, style);
    g_autoptr(GString) text = g_string_new(NULL);
    GError *error = NULL;
    const gboolean ok = fuzz_check(pit_odb_export_next(export, text, OUTPUT_LIMIT, &error), &error);

    g_assert_true(!style.as_json || g_utf8_validate(text->str, (gssize)text->len, NULL));
    pit_odb_export_free(export);
    return ok;
}

static void decode_columns(const guint8 *bytes, gsize size)
{
    g_autoptr(PitSource) source = fuzz_source(bytes, size);
    PitSpan span = { source, 0, size };
    g_autoptr(PitOdbReader) reader = pit_odb_reader_new(pit_span_read, &span, "input");
    const PitOdbFrame *frame = NULL;

    if (!pit_odb_reader_next(reader, &frame, NULL) || !frame || frame->rows > OUTPUT_LIMIT)
        return;

    g_autofree gint64 *values = g_new(gint64, frame->rows);
    g_autofree guint8 *missing = g_malloc((gsize)frame->rows);
    for (int column = 0; column < MIN(pit_odb_frame_count_columns(frame), 20); column++)
        pit_odb_reader_decode(reader, &(PitOdbArray){ column, values, missing }, 1, NULL);
}

/* The first frame gets a right MD5. */
void fuzz_odb(const guint8 *bytes, gsize size)
{
    enum {
        AT_ORDER = 5,
        AT_MD5 = 21,
        AT_HEADER_SIZE = 53
    };
    g_autofree guint8 *copy = g_memdup2(bytes, size);

    if (size >= PIT_ODB_PREFIX_SIZE) {
        const gsize stated =
            (copy[AT_ORDER] ? pit_load_le32 : pit_load_be32)(copy + AT_HEADER_SIZE);
        g_autofree char *md5 = g_compute_checksum_for_data(
            G_CHECKSUM_MD5, copy + PIT_ODB_PREFIX_SIZE, MIN(stated, size - PIT_ODB_PREFIX_SIZE));

        memcpy(copy + AT_MD5, md5, PIT_ODB_MD5_DIGITS);
    }
    export_odb(copy, size, (PitOdbStyle){ .typed_header = TRUE });
    export_odb(copy, size, (PitOdbStyle){ .as_json = TRUE });
    decode_columns(copy, size);
}

/* Whatever comes of it must be sound. */
void fuzz_csv(const guint8 *bytes, gsize size)
{
    g_autoptr(PitSource) source = fuzz_source(bytes, size);
    g_autoptr(GBytes) frame = NULL;
    GError *error = NULL;
    PitOdbImport *import = pit_odb_import_new(source, NULL, FALSE, fuzz_warner, &error);

    if (!fuzz_check(import != NULL, &error))
        return;
    if (fuzz_check(pit_odb_import_next(import, &frame, &error), &error) && frame)
        g_assert_true(
            export_odb(g_bytes_get_data(frame, NULL), g_bytes_get_size(frame), (PitOdbStyle){ 0 }));
    pit_odb_import_free(import);
}
