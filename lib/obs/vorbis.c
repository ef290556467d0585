#include "obs/vorbis.h"

enum {
    IDENTIFICATION = 1,
    COMMENT = 3,
    SETUP = 5,
    FRAMING = 1,
};

void pit_vorbis_init(PitVorbis *vorbis)
{
    *vorbis = (PitVorbis){ 0 };
    vorbis_info_init(&vorbis->info);
    vorbis_comment_init(&vorbis->comment);
}

void pit_vorbis_clear(PitVorbis *vorbis)
{
    vorbis_comment_clear(&vorbis->comment);
    vorbis_info_clear(&vorbis->info);
}

gboolean pit_vorbis_take_header(PitVorbis *vorbis, const guint8 *packet, gsize size)
{
    ogg_packet ogg = { (guint8 *)packet, (long)size, .b_o_s = vorbis->headers == 0 };

    if (size == 0 || packet[0] != IDENTIFICATION + 2 * vorbis->headers ||
        vorbis_synthesis_headerin(&vorbis->info, &vorbis->comment, &ogg) != 0)
        return FALSE;
    vorbis->headers++;
    return TRUE;
}

int pit_vorbis_take_audio(PitVorbis *vorbis, const guint8 *packet, gsize size)
{
    ogg_packet ogg = { .packet = (guint8 *)packet, .bytes = (long)size };
    const int block = (int)vorbis_packet_blocksize(&vorbis->info, &ogg);
    const int previous = vorbis->previous_block;

    if (block <= 0)
        return -1;
    vorbis->previous_block = block;
    return previous ? (previous + block) / 4 : 0;
}

void pit_vorbis_describe(PitVorbis *vorbis, PitObsInfo *info)
{
    info->channels = vorbis->info.channels;
    info->rate = (int)vorbis->info.rate;
    info->short_block = g_bit_nth_msf((gulong)vorbis_info_blocksize(&vorbis->info, 0), -1);
    info->long_block = g_bit_nth_msf((gulong)vorbis_info_blocksize(&vorbis->info, 1), -1);
}

static GBytes *build_header(guint8 type, const guint8 *body, gsize size)
{
    GByteArray *header = g_byte_array_new();

    g_byte_array_append(header, &type, 1);
    g_byte_array_append(header, (const guint8 *)"vorbis", PIT_VORBIS_PREFIX_SIZE - 1);
    return g_byte_array_free_to_bytes(g_byte_array_append(header, body, (guint)size));
}

void pit_vorbis_build_headers(const PitObsInfo *info, GBytes *setup,
                              GBytes *headers[PIT_VORBIS_HEADERS])
{
    /* An empty vendor string, and no comments. */
    static const guint8 comment[] = { [8] = FRAMING };
    /* The version and the three bitrates stay 0. */
    guint8 identification[] = {
        [4] = (guint8)info->channels,
        [21] = (guint8)(info->long_block << 4 | info->short_block),
        [22] = FRAMING,
    };

    pit_store_le32(identification + 5, (guint32)info->rate);
    headers[0] = build_header(IDENTIFICATION, identification, sizeof identification);
    headers[1] = build_header(COMMENT, comment, sizeof comment);
    headers[2] = build_header(SETUP, g_bytes_get_data(setup, NULL), g_bytes_get_size(setup));
}
