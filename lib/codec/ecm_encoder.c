#include "codec/ecm_encoder.h"

#include "base/bytes.h"
#include "base/recycler.h"
#include "cd/edc.h"
#include "codec/ecm_search.h"

/* A record's count comes first, so runs end with the window. That costs three bytes each time. */
#define WINDOW_SIZE (256 << 10)
/* A sector saves at least 8 bytes, and with the literal run before it costs at most 4 of header. */
#define PIECE_SIZE (WINDOW_SIZE + 64)

struct PitEcmEncoder {
    PitReadAtFunc read;
    gpointer read_data;
    PitRecycler *pieces;
    guint64 offset;
    guint32 checksum;
    gboolean finished;
    gsize held; /* bytes at the start of the window that the last piece left over */
    guint8 memory[PIT_ECM_HEADROOM + WINDOW_SIZE + PIT_ECM_SEARCH_PADDING];
};

PitEcmEncoder *pit_ecm_encoder_new(PitReadAtFunc read, gpointer read_data)
{
    PitEcmEncoder *encoder = g_new0(PitEcmEncoder, 1);

    encoder->read = read;
    encoder->read_data = read_data;
    encoder->pieces = pit_recycler_new(PIECE_SIZE);
    return encoder;
}

void pit_ecm_encoder_free(PitEcmEncoder *encoder)
{
    pit_recycler_unref(encoder->pieces);
    g_free(encoder);
}

static guint8 *put_record(PitEcmRecord record, const guint8 *in, guint8 *out)
{
    if (record.count == 0)
        return out;
    out += pit_ecm_put_header(record, out);
    if (record.type == PIT_ECM_LITERAL)
        return (guint8 *)memcpy(out, in, record.count) + record.count;
    for (gsize i = 0; i < record.count; i++, out += pit_ecm_stored_size(record.type))
        pit_ecm_strip(record.type, in + i * pit_ecm_restored_size(record.type), out);
    return out;
}

/* Codes all that starts before `limit`. Returns how far that went. */
static gsize encode(const guint8 *in, gsize limit, gsize size, guint8 **out)
{
    PitEcmRecord run = { PIT_ECM_LITERAL, 0 };
    gsize at = 0, run_start = 0;

    while (at < limit) {
        PitEcmType type;
        const gsize gap = pit_ecm_search(in + at, limit - at, size - at, &type);

        if (gap > 0 || type != run.type) {
            *out = put_record(run, in + run_start, *out);
            *out = put_record((PitEcmRecord){ PIT_ECM_LITERAL, (guint32)gap }, in + at, *out);
            run = (PitEcmRecord){ type, 0 };
            run_start = at += gap;
        }
        if (type != PIT_ECM_LITERAL) {
            run.count++;
            at += pit_ecm_restored_size(type);
        }
    }
    *out = put_record(run, in + run_start, *out);
    return at;
}

gboolean pit_ecm_encoder_next(PitEcmEncoder *encoder, GBytes **piece, GError **error)
{
    guint8 *window = encoder->memory + PIT_ECM_HEADROOM, *fresh = window + encoder->held;

    *piece = NULL;
    if (encoder->finished)
        return TRUE;
    const gssize got = encoder->read(encoder->read_data, encoder->offset, fresh,
                                     WINDOW_SIZE - encoder->held, error);
    if (got < 0)
        return FALSE;

    const gsize size = encoder->held + (gsize)got;
    guint8 *block = pit_recycler_take(encoder->pieces), *out = block;
    if (encoder->offset == 0)
        out = (guint8 *)memcpy(out, PIT_ECM_MAGIC, PIT_ECM_MAGIC_SIZE) + PIT_ECM_MAGIC_SIZE;
    encoder->offset += (gsize)got;
    encoder->checksum = pit_edc_dsp()->update(encoder->checksum, fresh, (gsize)got);
    encoder->finished = size < WINDOW_SIZE;

    const gsize done =
        encode(window, encoder->finished ? size : size - PIT_SECTOR_SIZE, size, &out);
    encoder->held = size - done;
    memmove(window, window + done, encoder->held);
    if (encoder->finished) {
        out += pit_ecm_put_header((PitEcmRecord){ PIT_ECM_LITERAL, 0 }, out);
        pit_store_le32(out, encoder->checksum);
        out += PIT_ECM_CHECKSUM_SIZE;
    }
    *piece = pit_block_to_bytes(block, (gsize)(out - block));
    return TRUE;
}
