#include "cd/cd_text.h"

#include "base/bytes.h"
#include "base/error.h"
#include "cd/subchannel.h"

enum {
    /* A pack's fields. */
    PACK_TYPE = 0,
    PACK_TRACK = 1,
    PACK_SEQUENCE = 2,
    PACK_BLOCK = 3, /* double-byte flag, block number, characters before this pack */
    PACK_TEXT = 4,
    TEXT_SIZE = 12,

    TYPE_TITLE = 0x80,
    TYPE_SIZES = 0x8f,
    DOUBLE_BYTE = 0x80,
    BLOCKS = 8,
    PACKS_PER_BLOCK = 256,

    /* The three packs that describe a block. */
    SIZES_PACKS = 3,
    SIZES_CHARSET = 0,
    SIZES_FIRST_TRACK = 1,
    SIZES_LAST_TRACK = 2,
    SIZES_PACK_COUNTS = 4,
    SIZES_LAST_SEQUENCES = 20,
    SIZES_LANGUAGES = 28,
    CHARSET_MS_JIS = 0x80,
    LANGUAGE_ENGLISH = 0x09,
};

typedef guint8 Pack[PIT_PACK_SIZE];
typedef guint8 Sizes[SIZES_PACKS * TEXT_SIZE];

const char *pit_text_field_name(PitTextField field)
{
    static const char *const names[] = { "title",    "performer", "songwriter",
                                         "composer", "arranger",  "message" };

    return names[field];
}

static int block_of(const guint8 *pack)
{
    return pack[PACK_BLOCK] >> 4 & 7;
}

void pit_cd_text_seal_pack(guint8 *pack)
{
    pit_store_be16(pack + PIT_PACK_CRC, pit_crc16(pack, PIT_PACK_CRC));
}

GBytes *pit_cd_text_collect(const guint8 *packs, gsize count, gsize *damaged)
{
    const guint8 *in_order[PIT_MAX_PACKS] = { NULL };
    g_autoptr(GByteArray) result = g_byte_array_new();

    for (const guint8 *pack = packs; count > 0; count--, pack += PIT_PACK_SIZE) {
        const guint16 crc = pit_load_be16(pack + PIT_PACK_CRC);

        if ((pack[PACK_TYPE] & 0xf0) == TYPE_TITLE &&
            (!crc || crc == pit_crc16(pack, PIT_PACK_CRC)))
            in_order[block_of(pack) * PACKS_PER_BLOCK + pack[PACK_SEQUENCE]] = pack;
        else if (damaged && !pit_all_zero(pack, PIT_PACK_SIZE))
            ++*damaged;
    }
    for (int i = 0; i < PIT_MAX_PACKS; i++) {
        if (in_order[i]) {
            g_byte_array_append(result, in_order[i], PIT_PACK_SIZE);
            pit_cd_text_seal_pack(result->data + result->len - PIT_PACK_SIZE);
        }
    }
    return result->len ? g_bytes_new(result->data, result->len) : NULL;
}

static char *to_utf8(const GString *raw, gboolean japanese)
{
    char *text = japanese ? g_convert(raw->str, -1, "UTF-8", "CP932", NULL, NULL, NULL) : NULL;

    /* Text beyond Latin-1 has no standard form; we, like some burners, store it as UTF-8. */
    if (!text && g_utf8_validate(raw->str, -1, NULL))
        text = g_strdup(raw->str);
    return text ? text : g_convert(raw->str, -1, "UTF-8", "ISO-8859-1", NULL, NULL, NULL);
}

static void keep_string(PitCdText *text, int track, int field, const GString *raw,
                        gboolean japanese)
{
    if (raw->len == 0 || track > PIT_MAX_TRACKS || text->fields[track][field])
        return;
    /* A tab stands for the text of the track before. */
    if (track > 0 && strspn(raw->str, "\t") == raw->len)
        text->fields[track][field] = g_strdup(text->fields[track - 1][field]);
    else
        text->fields[track][field] = to_utf8(raw, japanese);
}

static void decode_field(PitCdText *text, const guint8 *packs, gsize count, int block, int field,
                         const Sizes sizes)
{
    g_autoptr(GString) raw = g_string_new(NULL);

    for (gsize i = 0; i < count; i++) {
        const guint8 *pack = packs + i * PIT_PACK_SIZE;
        const int width = pack[PACK_BLOCK] & DOUBLE_BYTE ? 2 : 1;
        int track = pack[PACK_TRACK];

        if (pack[PACK_TYPE] != TYPE_TITLE + field || block_of(pack) != block)
            continue;
        for (int at = PACK_TEXT; at < PACK_TEXT + TEXT_SIZE; at += width) {
            if (pack[at]) {
                g_string_append_len(raw, (const char *)pack + at, pack[at + width - 1] ? width : 1);
                continue;
            }
            keep_string(text, track, field, raw, sizes[SIZES_CHARSET] == CHARSET_MS_JIS);
            g_string_truncate(raw, 0);
            track = MAX(track + 1, sizes[SIZES_FIRST_TRACK]);
        }
    }
}

PitCdText *pit_cd_text_decode(GBytes *bytes)
{
    PitCdText *text = g_new0(PitCdText, 1);
    Sizes sizes[BLOCKS] = { 0 };
    gsize size = 0;
    const guint8 *packs = bytes ? g_bytes_get_data(bytes, &size) : NULL;
    const gsize count = size / PIT_PACK_SIZE;

    for (gsize i = 0; i < count; i++) {
        const guint8 *pack = packs + i * PIT_PACK_SIZE;
        const gsize part = pack[PACK_TRACK];

        if (pack[PACK_TYPE] == TYPE_SIZES && part < SIZES_PACKS)
            memcpy(sizes[block_of(pack)] + part * TEXT_SIZE, pack + PACK_TEXT, TEXT_SIZE);
    }
    /* Further blocks in the first one's language carry on where it was full. */
    const guint8 *languages = sizes[0] + SIZES_LANGUAGES;
    for (int block = 0; block < BLOCKS && languages[block] == languages[0]; block++) {
        for (int field = 0; field < PIT_TEXT_FIELDS; field++)
            decode_field(text, packs, count, block, field, sizes[block]);
    }
    return text;
}

void pit_cd_text_free(PitCdText *text)
{
    for (int track = 0; track <= PIT_MAX_TRACKS; track++) {
        for (int field = 0; field < PIT_TEXT_FIELDS; field++)
            g_free(text->fields[track][field]);
    }
    g_free(text);
}

static char *from_utf8(const char *text)
{
    char *latin1 = g_convert(text, -1, "ISO-8859-1", "UTF-8", NULL, NULL, NULL);

    /* Latin-1 that happens to be valid UTF-8 would be read back as that. */
    if (latin1 && !g_utf8_validate(latin1, -1, NULL))
        return latin1;
    g_free(latin1);
    return g_strdup(text);
}

static guint8 *append_pack(GByteArray *packs, int type, int track, int block, gsize position)
{
    const Pack pack = { (guint8)type, (guint8)track, (guint8)(packs->len / PIT_PACK_SIZE),
                        (guint8)(block << 4 | (int)MIN(position, 15)) };

    g_byte_array_append(packs, pack, sizeof pack);
    return packs->data + packs->len - PIT_PACK_SIZE + PACK_TEXT;
}

static void encode_field(const PitCdText *text, int field, int block, const Sizes sizes,
                         GByteArray *packs)
{
    const guint start = packs->len;
    gboolean any = FALSE;
    gsize filled = TEXT_SIZE;
    guint8 *into = NULL;

    for (int track = 0; track <= sizes[SIZES_LAST_TRACK];
         track = MAX(track + 1, sizes[SIZES_FIRST_TRACK])) {
        const char *value = track > 0 || block == 0 ? text->fields[track][field] : NULL;
        g_autofree char *raw = from_utf8(value ? value : "");
        const gsize length = strlen(raw);

        any |= length > 0;
        for (gsize i = 0; i <= length; i++) {
            if (filled == TEXT_SIZE) {
                into = append_pack(packs, TYPE_TITLE + field, track, block, i);
                filled = 0;
            }
            into[filled++] = (guint8)raw[i];
        }
    }
    if (!any)
        g_byte_array_set_size(packs, start);
}

/* Codes as many tracks from `first` on as one block holds. Returns FALSE if that is none. */
static gboolean encode_block(const PitCdText *text, int block, int first, int last, Sizes sizes,
                             GByteArray *packs)
{
    for (; last >= first; last--) {
        g_byte_array_set_size(packs, 0);
        sizes[SIZES_FIRST_TRACK] = (guint8)first;
        sizes[SIZES_LAST_TRACK] = (guint8)last;
        for (int field = 0; field < PIT_TEXT_FIELDS; field++) {
            const guint before = packs->len;

            encode_field(text, field, block, sizes, packs);
            sizes[SIZES_PACK_COUNTS + field] = (guint8)((packs->len - before) / PIT_PACK_SIZE);
        }
        sizes[SIZES_PACK_COUNTS + TYPE_SIZES - TYPE_TITLE] = SIZES_PACKS;
        if (packs->len / PIT_PACK_SIZE + SIZES_PACKS <= PACKS_PER_BLOCK)
            return TRUE;
    }
    return FALSE;
}

gboolean pit_cd_text_encode(const PitCdText *text, PitDisc *disc, GError **error)
{
    g_autoptr(GPtrArray) blocks =
        g_ptr_array_new_with_free_func((GDestroyNotify)g_byte_array_unref);
    g_autoptr(GByteArray) all = g_byte_array_new();
    const int last = pit_disc_get_last_track(disc);
    Sizes sizes[BLOCKS] = { 0 };
    guint text_size = 0;

    for (int first = pit_disc_get_first_track(disc), block = 0; first <= last; block++) {
        GByteArray *packs = g_byte_array_new();

        g_ptr_array_add(blocks, packs);
        if (block == BLOCKS || !encode_block(text, block, first, last, sizes[block], packs))
            return PIT_FAIL(error, UNSUPPORTED, "CD-Text has no room for the text of track %d",
                            first);
        for (int other = 0; other < BLOCKS; other++) {
            sizes[other][SIZES_LAST_SEQUENCES + block] =
                (guint8)(packs->len / PIT_PACK_SIZE + SIZES_PACKS - 1);
            sizes[other][SIZES_LANGUAGES + block] = LANGUAGE_ENGLISH;
        }
        text_size += packs->len;
        first = sizes[block][SIZES_LAST_TRACK] + 1;
    }
    for (guint block = 0; block < blocks->len; block++) {
        GByteArray *packs = blocks->pdata[block];

        for (gsize part = 0; part < SIZES_PACKS; part++)
            memcpy(append_pack(packs, TYPE_SIZES, (int)part, (int)block, 0),
                   sizes[block] + part * TEXT_SIZE, TEXT_SIZE);
        g_byte_array_append(all, packs->data, packs->len);
    }
    g_bytes_unref(disc->cd_text);
    disc->cd_text =
        text_size ? pit_cd_text_collect(all->data, all->len / PIT_PACK_SIZE, NULL) : NULL;
    return TRUE;
}

int pit_cd_text_count_sectors(GBytes *packs)
{
    const int count = packs ? (int)(g_bytes_get_size(packs) / PIT_PACK_SIZE) : 0;

    return (count + PIT_PACKS_PER_SECTOR - 1) / PIT_PACKS_PER_SECTOR;
}

/* R to W are the low six bits of the interleaved bytes: four symbols make three bytes. */
void pit_cd_text_put_in_subchannel(GBytes *packs, int sector, guint8 *planar)
{
    gsize size = 0;
    const guint8 *bytes = g_bytes_get_data(packs, &size);
    gsize at = (gsize)sector * PIT_PACKS_PER_SECTOR * PIT_PACK_SIZE;

    pit_subchannel_interleave(planar, planar);
    for (int symbol = 0; symbol < PIT_SUBCHANNEL_SIZE; symbol += 4, at += 3) {
        const guint8 *three = bytes + at % size;
        const guint32 bits = (guint32)three[0] << 16 | pit_load_be16(three + 1);

        for (int i = 0; i < 4; i++)
            planar[symbol + i] = (planar[symbol + i] & 0xc0) | (bits >> (18 - 6 * i) & 0x3f);
    }
    pit_subchannel_deinterleave(planar, planar);
}

void pit_cd_text_get_from_subchannel(const guint8 *planar, GByteArray *packs)
{
    guint8 symbols[PIT_SUBCHANNEL_SIZE], word[4];

    pit_subchannel_interleave(planar, symbols);
    for (int symbol = 0; symbol < PIT_SUBCHANNEL_SIZE; symbol += 4) {
        guint32 bits = 0;

        for (int i = 0; i < 4; i++)
            bits = bits << 6 | (symbols[symbol + i] & 0x3f);
        pit_store_be32(word, bits);
        g_byte_array_append(packs, word + 1, 3);
    }
}
