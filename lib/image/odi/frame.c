#include "image/odi/frame.h"

#include "base/error.h"
#include "cd/address.h"
#include "cd/edc.h"

#define MAGIC "ODIa"

enum {
    MAGIC_SIZE = 4,
    VERSION = 1,
    AT_VERSION = 4,
    AT_METHOD = 5,
    AT_SAMPLES = 6,
    AT_SIZE = 8,
    AT_CHECKSUM = 10,
};

static guint32 checksum(const guint8 *frame, gsize payload_size)
{
    return pit_edc_dsp()->update(pit_edc(frame, AT_CHECKSUM), frame + PIT_FRAME_HEADER_SIZE,
                                 payload_size);
}

gsize pit_frame_encode(const guint8 *pcm, int samples, guint8 *out)
{
    guint8 padded[PIT_SECTOR_SIZE];

    if (samples < PIT_SAMPLES_PER_SECTOR) {
        memset(padded, 0, sizeof padded);
        pcm = memcpy(padded, pcm, (gsize)samples * PIT_SAMPLE_SIZE);
    }
    const PitOdiBlock block =
        pit_odi_compress(pcm, PIT_SECTOR_SIZE, TRUE, out + PIT_FRAME_HEADER_SIZE);

    memcpy(out, MAGIC, sizeof MAGIC);
    out[AT_VERSION] = VERSION;
    out[AT_METHOD] = block.method;
    pit_store_le16(out + AT_SAMPLES, (guint16)samples);
    pit_store_le16(out + AT_SIZE, block.size);
    pit_store_le32(out + AT_CHECKSUM, checksum(out, block.size));
    return PIT_FRAME_HEADER_SIZE + (gsize)block.size;
}

gboolean pit_frame_has_magic(const guint8 *head, gsize size)
{
    return size >= MAGIC_SIZE && memcmp(head, MAGIC, MAGIC_SIZE) == 0;
}

gboolean pit_frame_parse(const guint8 *bytes, gsize size, PitFrame *frame, GError **error)
{
    *frame = (PitFrame){ 0 };
    if (memcmp(bytes, MAGIC, MIN(size, MAGIC_SIZE)) != 0)
        return PIT_FAIL(error, CORRUPT, "no audio frame starts here");
    if (size < PIT_FRAME_HEADER_SIZE)
        return TRUE;
    if (bytes[AT_VERSION] != VERSION)
        return PIT_FAIL(error, UNSUPPORTED, "the audio frame has the unknown version %d",
                        bytes[AT_VERSION]);

    const PitOdiBlock block = { bytes[AT_METHOD], pit_load_le16(bytes + AT_SIZE) };
    const int samples = pit_load_le16(bytes + AT_SAMPLES);
    if (samples < 1 || samples > PIT_SAMPLES_PER_SECTOR || !pit_odi_is_method(bytes[AT_METHOD]) ||
        !pit_odi_is_valid_size(block, PIT_SECTOR_SIZE))
        return PIT_FAIL(error, CORRUPT, "the audio frame's header is corrupt");
    if (size < PIT_FRAME_HEADER_SIZE + (gsize)block.size)
        return TRUE;
    if (pit_load_le32(bytes + AT_CHECKSUM) != checksum(bytes, block.size))
        return PIT_FAIL(error, CORRUPT, "the audio frame fails its checksum");
    *frame = (PitFrame){ block, bytes + PIT_FRAME_HEADER_SIZE, samples,
                         PIT_FRAME_HEADER_SIZE + (gsize)block.size };
    return TRUE;
}

gboolean pit_frames_decode(const PitFrame *frames, int count, guint8 *pcm, GError **error)
{
    const guint8 *end = frames[count - 1].payload + frames[count - 1].block.size;
    g_autoptr(GByteArray) tail = g_byte_array_new();
    PitOdiExpander expander;
    int first_in_tail = count - 1;

    /* Decoders read past a block. Later frames pad the earlier ones; the last are copied. */
    while (first_in_tail > 0 && end - frames[first_in_tail].payload < PIT_BITS_PADDING)
        first_in_tail--;
    const guint8 *start = frames[first_in_tail].payload;
    g_byte_array_set_size(tail, (guint)(end - start) + PIT_BITS_PADDING);
    memcpy(tail->data, start, (gsize)(end - start));
    memset(tail->data + (end - start), 0, PIT_BITS_PADDING);

    pit_odi_expander_init(&expander);
    for (int i = 0; i < count; i++, pcm += PIT_SECTOR_SIZE) {
        const guint8 *in =
            i < first_in_tail ? frames[i].payload : tail->data + (frames[i].payload - start);

        pit_odi_expander_add(&expander, frames[i].block, in, pcm, PIT_SECTOR_SIZE);
    }
    return !pit_odi_expander_run(&expander) ||
           PIT_FAIL(error, CORRUPT, "an audio frame does not decode");
}
