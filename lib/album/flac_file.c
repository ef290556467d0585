/* The layouts are those of RFC 9639, section 8. */
#include "album/flac_file.h"

#include <FLAC/metadata.h>
#include <FLAC/stream_encoder.h>
#include <openssl/evp.h>
#include <string.h>

#include "base/bytes.h"
#include "base/error.h"
#include "cd/address.h"

enum {
    RATE = 44100,
    BLOCK_HEAD_SIZE = 4,
    MAX_BLOCK_SIZE = (1 << 24) - 1,
    LAST_BLOCK = 0x80,
    MD5_OFFSET = 26,
    STREAM_INFO_END = 42,
    /* As the flac command leaves them, so that a tagger need not rewrite the file. */
    SPARE_SIZE = 8192,
    SEEK_INTERVAL = 10 * RATE,
    CHUNK_SAMPLES = 4096,
    OUTPUT_SIZE = 256 << 10,
};

/* libFLAC exports this for the flac command, but has it in no header. Its own MD5 is a sixth of its
 * work, and OpenSSL's takes a third less. */
FLAC__bool FLAC__stream_encoder_set_do_md5(FLAC__StreamEncoder *encoder, FLAC__bool value);

struct PitFlacFile {
    PitFile *file;
    FLAC__StreamEncoder *encoder;
    FLAC__StreamMetadata *blocks[3];
    EVP_MD_CTX *md5; /* NULL where OpenSSL refuses it, and libFLAC does it */
    guint64 tags_start, tags_end;

    GByteArray *output; /* what goes to `position` */
    guint64 position;
    GError *error;
};

gboolean pit_check_can_write_flac(G_GNUC_UNUSED GError **error)
{
    return TRUE;
}

static gboolean patch(PitFile *file, guint64 *offset, const void *bytes, gsize size, GError **error)
{
    g_autoptr(GBytes) borrowed = g_bytes_new_static(bytes, size);

    *offset += size;
    return pit_file_patch(file, *offset - size, borrowed, error);
}

static gboolean flush(PitFlacFile *flac)
{
    const gboolean ok = !flac->error && patch(flac->file, &flac->position, flac->output->data,
                                              flac->output->len, &flac->error);

    g_byte_array_set_size(flac->output, 0);
    return ok;
}

static FLAC__StreamEncoderWriteStatus put(G_GNUC_UNUSED const FLAC__StreamEncoder *encoder,
                                          const FLAC__byte *bytes, size_t size,
                                          G_GNUC_UNUSED uint32_t samples,
                                          G_GNUC_UNUSED uint32_t frame, void *data)
{
    PitFlacFile *flac = data;

    g_byte_array_append(flac->output, bytes, (guint)size);
    return flac->output->len < OUTPUT_SIZE || flush(flac)
               ? FLAC__STREAM_ENCODER_WRITE_STATUS_OK
               : FLAC__STREAM_ENCODER_WRITE_STATUS_FATAL_ERROR;
}

static FLAC__StreamEncoderSeekStatus seek(G_GNUC_UNUSED const FLAC__StreamEncoder *encoder,
                                          FLAC__uint64 offset, void *data)
{
    PitFlacFile *flac = data;
    const gboolean ok = flush(flac);

    flac->position = offset;
    return ok ? FLAC__STREAM_ENCODER_SEEK_STATUS_OK : FLAC__STREAM_ENCODER_SEEK_STATUS_ERROR;
}

static FLAC__StreamEncoderTellStatus tell(G_GNUC_UNUSED const FLAC__StreamEncoder *encoder,
                                          FLAC__uint64 *offset, void *data)
{
    const PitFlacFile *flac = data;

    *offset = flac->position + flac->output->len;
    return FLAC__STREAM_ENCODER_TELL_STATUS_OK;
}

static gboolean fail(PitFlacFile *flac, GError **error)
{
    if (flac->error) {
        g_propagate_error(error, g_error_copy(flac->error));
        return FALSE;
    }
    return PIT_FAIL(error, IO, "%s: libFLAC has failed: %s", pit_file_get_path(flac->file),
                    FLAC__stream_encoder_get_resolved_state_string(flac->encoder));
}

static void append_word(GByteArray *bytes, gsize value, gboolean is_little)
{
    const guint32 word = is_little ? GUINT32_TO_LE((guint32)value) : GUINT32_TO_BE((guint32)value);

    g_byte_array_append(bytes, (const guint8 *)&word, sizeof word);
}

static void append_text(GByteArray *bytes, const char *text, gboolean is_little)
{
    append_word(bytes, strlen(text), is_little);
    g_byte_array_append(bytes, (const guint8 *)text, (guint)strlen(text));
}

static void set_block_head(guint8 *head, int type, gsize size)
{
    pit_store_be32(head, (guint32)type << 24 | (guint32)size);
}

/* The block of comments, and that of the picture up to the picture itself. */
static GByteArray *make_blocks(const GPtrArray *tags, const PitCover *cover)
{
    GByteArray *bytes = g_byte_array_new();

    append_word(bytes, 0, FALSE);
    append_text(bytes, FLAC__VENDOR_STRING, TRUE);
    append_word(bytes, tags->len, TRUE);
    for (guint i = 0; i < tags->len; i++)
        append_text(bytes, tags->pdata[i], TRUE);
    set_block_head(bytes->data, FLAC__METADATA_TYPE_VORBIS_COMMENT, bytes->len - BLOCK_HEAD_SIZE);
    if (!cover->bytes)
        return bytes;

    const guint start = bytes->len;
    const gsize size = g_bytes_get_size(cover->bytes);
    const gsize words[] = { 0, cover->width, cover->height, cover->depth, 0, size };
    append_word(bytes, 0, FALSE);
    append_word(bytes, FLAC__STREAM_METADATA_PICTURE_TYPE_FRONT_COVER, FALSE);
    append_text(bytes, cover->media_type, FALSE);
    for (gsize i = 0; i < G_N_ELEMENTS(words); i++)
        append_word(bytes, words[i], FALSE);
    set_block_head(bytes->data + start, FLAC__METADATA_TYPE_PICTURE,
                   bytes->len - start - BLOCK_HEAD_SIZE + size);
    return bytes;
}

static gsize size_of(const PitCover *cover)
{
    return cover->bytes ? g_bytes_get_size(cover->bytes) : 0;
}

static gboolean start(PitFlacFile *flac, int level, guint64 samples, gsize room)
{
    FLAC__StreamEncoder *encoder = flac->encoder;
    FLAC__StreamMetadata **blocks = flac->blocks;

    blocks[0] = FLAC__metadata_object_new(FLAC__METADATA_TYPE_SEEKTABLE);
    blocks[1] = FLAC__metadata_object_new(FLAC__METADATA_TYPE_VORBIS_COMMENT);
    blocks[2] = FLAC__metadata_object_new(FLAC__METADATA_TYPE_PADDING);
    if (!encoder || !blocks[0] || !blocks[1] || !blocks[2] ||
        !FLAC__metadata_object_seektable_template_append_spaced_points_by_samples(
            blocks[0], SEEK_INTERVAL, samples))
        g_error("no memory for a FLAC encoder");
    blocks[2]->length = (uint32_t)room;
    flac->tags_start = STREAM_INFO_END + BLOCK_HEAD_SIZE + (guint64)blocks[0]->length;
    flac->md5 = EVP_MD_CTX_new();
    if (flac->md5 && !EVP_DigestInit_ex(flac->md5, EVP_md5(), NULL))
        g_clear_pointer(&flac->md5, EVP_MD_CTX_free);
    FLAC__stream_encoder_set_do_md5(encoder, flac->md5 == NULL);
    FLAC__stream_encoder_set_compression_level(encoder, (uint32_t)level);
    FLAC__stream_encoder_set_total_samples_estimate(encoder, samples);
    FLAC__stream_encoder_set_metadata(encoder, blocks, G_N_ELEMENTS(flac->blocks));
    if (FLAC__stream_encoder_init_stream(encoder, put, seek, tell, NULL, flac) !=
            FLAC__STREAM_ENCODER_INIT_STATUS_OK ||
        !flush(flac))
        return FALSE;
    flac->tags_end = flac->position;
    g_byte_array_unref(flac->output);
    flac->output = g_byte_array_new();
    return TRUE;
}

PitFlacFile *pit_flac_file_new(PitFile *file, int level, guint64 samples, const GPtrArray *tags,
                               const PitCover *cover, GError **error)
{
    g_autoptr(GByteArray) blocks = make_blocks(tags, cover);
    const gsize room = blocks->len + size_of(cover) + SPARE_SIZE;

    if (room > MAX_BLOCK_SIZE) {
        g_set_error(error, PIT_ERROR, PIT_ERROR_UNSUPPORTED, "%s: its tags are too large",
                    pit_file_get_path(file));
        return NULL;
    }
    PitFlacFile *flac = g_new(PitFlacFile, 1);
    *flac = (PitFlacFile){ file, FLAC__stream_encoder_new(), .output = g_byte_array_new() };
    if (start(flac, level, samples, room) || fail(flac, error))
        return flac;
    pit_flac_file_free(flac);
    return NULL;
}

static void release_encoder(PitFlacFile *flac)
{
    g_clear_pointer(&flac->encoder, FLAC__stream_encoder_delete);
    for (gsize i = 0; i < G_N_ELEMENTS(flac->blocks); i++)
        g_clear_pointer(&flac->blocks[i], FLAC__metadata_object_delete);
    g_clear_pointer(&flac->md5, EVP_MD_CTX_free);
    g_clear_pointer(&flac->output, g_byte_array_unref);
}

void pit_flac_file_free(PitFlacFile *flac)
{
    release_encoder(flac);
    g_clear_error(&flac->error);
    g_free(flac);
}

gboolean pit_flac_file_add(PitFlacFile *flac, const guint8 *samples, gsize count, GError **error)
{
    FLAC__int32 left[CHUNK_SAMPLES], right[CHUNK_SAMPLES];

    if (flac->md5)
        EVP_DigestUpdate(flac->md5, samples, count * PIT_SAMPLE_SIZE);
    for (gsize part; count > 0; count -= part, samples += part * PIT_SAMPLE_SIZE) {
        part = MIN(count, CHUNK_SAMPLES);
        for (gsize i = 0; i < part; i++) {
            const guint32 pair = pit_load_le32(samples + i * PIT_SAMPLE_SIZE);

            left[i] = (gint16)pair;
            right[i] = (gint32)pair >> 16;
        }
        if (!FLAC__stream_encoder_process(flac->encoder, (const FLAC__int32 *[]){ left, right },
                                          (uint32_t)part))
            return fail(flac, error);
    }
    return TRUE;
}

static gboolean put_md5(const PitFlacFile *flac, GError **error)
{
    guint8 md5[STREAM_INFO_END - MD5_OFFSET];

    return !flac->md5 || ((EVP_DigestFinal_ex(flac->md5, md5, NULL) ||
                           PIT_FAIL(error, IO, "OpenSSL has failed to make an MD5")) &&
                          patch(flac->file, &(guint64){ MD5_OFFSET }, md5, sizeof md5, error));
}

gboolean pit_flac_file_end(PitFlacFile *flac, GError **error)
{
    const gboolean ok =
        ((FLAC__stream_encoder_finish(flac->encoder) && flush(flac)) || fail(flac, error)) &&
        put_md5(flac, error);

    release_encoder(flac);
    return ok;
}

gboolean pit_flac_file_tag(const PitFlacFile *flac, const GPtrArray *tags, const PitCover *cover,
                           GError **error)
{
    g_autoptr(GByteArray) blocks = make_blocks(tags, cover);
    const gsize used = blocks->len + size_of(cover) + BLOCK_HEAD_SIZE;
    guint64 offset = flac->tags_start;
    guint8 padding[BLOCK_HEAD_SIZE];

    g_assert(used <= flac->tags_end - flac->tags_start);
    set_block_head(padding, FLAC__METADATA_TYPE_PADDING | LAST_BLOCK,
                   flac->tags_end - flac->tags_start - used);
    return patch(flac->file, &offset, blocks->data, blocks->len, error) &&
           (!cover->bytes || patch(flac->file, &offset, g_bytes_get_data(cover->bytes, NULL),
                                   size_of(cover), error)) &&
           patch(flac->file, &offset, padding, sizeof padding, error);
}
