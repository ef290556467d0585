#include "obs/page.h"

#include "base/error.h"

enum {
    BASE_RATE = 11025,
    EXTENDED = 3, /* the rate selector after which another follows */
    MIN_BLOCK = 6,
    MAX_BLOCK = 13,
    /* Nobody knows what these nine bits mean. Every known file has 1, 1 and seven zeros. */
    USUAL_UNKNOWNS = 0x180,
};

/* By version and extended selector. Version 0 never wrote 6 to 8, but later engines read them. */
static const int extended_rates[2][9] = {
    { [3] = 32000, 48000, 96000, 64000, 88200, 96000 },
    { [4] = 32000, 48000, 64000, 88200, 96000 },
};
static const int last_selector[2] = { 5, 8 };
static const unsigned base_widths[] = { 0, 8, 11 };

typedef struct {
    guint8 bytes[PIT_OBS_HEADER_ROOM];
    gsize position;
    guint32 padding; /* all of it, ORed together */
} Bits;

static void load(Bits *bits, const guint8 *bytes, gsize size)
{
    size = MIN(size, PIT_OBS_MAX_HEADER);
    memcpy(bits->bytes, bytes, size);
    memset(bits->bytes + size, 0, sizeof bits->bytes - size);
    bits->position = bits->padding = 0;
}

static guint32 take(Bits *bits, unsigned count)
{
    const guint64 word = pit_bits_peek(bits->bytes, bits->position);

    bits->position += count;
    return (guint32)(word >> 32 >> (32 - count));
}

static guint64 take_64(Bits *bits)
{
    const guint64 high = take(bits, 32);

    return high << 32 | take(bits, 32);
}

static void skip_padding(Bits *bits, unsigned count)
{
    bits->padding |= take(bits, count);
}

static gsize align(Bits *bits)
{
    skip_padding(bits, -bits->position & 7);
    return bits->position / 8;
}

static void take_prefix(Bits *bits, PitObsPage *page)
{
    page->version = (int)take(bits, 2);
    page->flags = (int)take(bits, 4);
    page->granule = 0;
    page->count = 0;
    if (page->version == 1) {
        skip_padding(bits, 2);
        page->granule = take_64(bits);
        skip_padding(bits, 6);
    }
}

static int take_rate(Bits *bits, int version)
{
    const guint32 selector = take(bits, 2);

    if (selector != EXTENDED)
        return BASE_RATE << selector;

    const guint32 extended = take(bits, 8);
    return extended < G_N_ELEMENTS(extended_rates[0]) ? extended_rates[version == 1][extended] : 0;
}

const char *pit_obs_parse_first_page(const guint8 *bytes, gsize size, PitObsPage *page,
                                     PitObsInfo *info)
{
    Bits bits;

    load(&bits, bytes, size);
    take_prefix(&bits, page);
    align(&bits);
    info->version = (int)take(&bits, 2);
    info->channels = (int)take(&bits, 3);
    info->rate = take_rate(&bits, page->version);
    info->length = 0;
    if (page->version == 1) {
        take(&bits, 9);
        info->length = take_64(&bits);
    }
    info->short_block = (int)take(&bits, 4);
    info->long_block = (int)take(&bits, 4);

    const gboolean framed = take(&bits, 1) == 1;
    page->header_size = align(&bits);
    if (page->flags != PIT_OBS_FIRST || page->granule != 0)
        return "it does not start with a first page";
    if (page->version > 1 || info->version != page->version)
        return "its version is unknown";
    if (info->channels == 0)
        return "it has no channels";
    if (info->rate == 0)
        return "its sample rate is unknown";
    if (info->short_block < MIN_BLOCK || info->short_block > info->long_block ||
        info->long_block > MAX_BLOCK)
        return "its block sizes are impossible";
    return framed && !bits.padding ? NULL : "its framing bit or padding is wrong";
}

const char *pit_obs_parse_page(const guint8 *bytes, gsize size, const PitObsPage *previous,
                               PitObsPage *page)
{
    Bits bits;

    load(&bits, bytes, size);
    take_prefix(&bits, page);

    const unsigned width = take(&bits, 4);
    skip_padding(&bits, 1);
    page->count = (int)take(&bits, 8);

    const guint32 selector = take(&bits, 2);
    const gboolean known = selector < G_N_ELEMENTS(base_widths);
    const guint32 base = known ? take(&bits, base_widths[selector]) : 0;
    for (int i = 0; i < page->count; i++)
        page->sizes[i] = (guint16)(base + take(&bits, width));
    page->header_size = align(&bits);

    if (page->version != previous->version)
        return "its version is not the stream's";
    if (page->flags & PIT_OBS_FIRST)
        return "another stream starts there";
    if (!known || bits.padding)
        return "its table of sizes is malformed";
    /* Otherwise a run of zeros would pass for pages. */
    if (page->count == 0 && page->flags != PIT_OBS_LAST)
        return "it has no packets";
    if (!(page->flags & PIT_OBS_CONTINUED) != !(previous->flags & PIT_OBS_PARTIAL))
        return "it disagrees with the page before about a split packet";
    return NULL;
}

gboolean pit_obs_has_signature(const guint8 *bytes, gsize size)
{
    PitObsPage first, second;
    PitObsInfo info;

    size = MIN(size, PIT_OBS_SIGNATURE_SIZE);
    if (pit_obs_parse_first_page(bytes, size, &first, &info) || first.header_size > size)
        return FALSE;
    bytes += first.header_size;
    size -= first.header_size;
    if (pit_obs_parse_page(bytes, size, &first, &second) || second.header_size >= size ||
        second.flags & ~PIT_OBS_PARTIAL || second.granule != 0 || second.count != 2 ||
        second.sizes[0] != 1)
        return FALSE;
    bytes += second.header_size;
    size -= second.header_size;
    if (bytes[0] & PIT_OBS_SETUP_ID_MASK)
        return second.sizes[1] == 0;
    /* A setup starts with the number of its codebooks, and then the first one's sync. */
    return second.sizes[1] >= 4 ? size >= 5 && memcmp(bytes + 2, "BCV", 3) == 0
                                : second.flags == PIT_OBS_PARTIAL;
}

/* Gives -1 for a rate that the version lacks, and 0 for one that needs no extended selector. */
static int find_extended_selector(const PitObsInfo *info)
{
    for (int i = 0; i < EXTENDED; i++) {
        if (info->rate == BASE_RATE << i)
            return 0;
    }
    for (int i = EXTENDED; i <= last_selector[info->version]; i++) {
        if (info->rate == extended_rates[info->version][i])
            return i;
    }
    return -1;
}

gboolean pit_obs_check_info(const PitObsInfo *info, GError **error)
{
    if (info->channels > PIT_OBS_MAX_CHANNELS)
        return PIT_FAIL(error, UNSUPPORTED, "OptimizedObs cannot hold %d channels, only 1 to %d",
                        info->channels, PIT_OBS_MAX_CHANNELS);
    if (find_extended_selector(info) < 0)
        return PIT_FAIL(error, UNSUPPORTED,
                        "OptimizedObs version %d cannot hold a rate of %d Hz, only 11025, 22050, "
                        "32000, 44100, 48000%s and 96000",
                        info->version, info->rate, info->version == 1 ? ", 64000, 88200" : "");
    return TRUE;
}

gboolean pit_obs_rate_is_ambiguous(const PitObsInfo *info)
{
    return info->version == 0 && find_extended_selector(info) > 0;
}

static void put_64(PitBitWriter *bits, guint64 value)
{
    pit_bits_put(bits, value >> 32, 32);
    pit_bits_put(bits, (guint32)value, 32);
}

static void put_prefix(PitBitWriter *bits, int version, int flags, guint64 granule)
{
    pit_bits_put(bits, (guint)(version << 4 | flags), 6);
    if (version == 1) {
        pit_bits_put(bits, 0, 2);
        put_64(bits, granule);
        pit_bits_put(bits, 0, 6);
    }
}

gsize pit_obs_build_first_page(const PitObsInfo *info, guint8 *out)
{
    const int extended = find_extended_selector(info);
    PitBitWriter bits = { out, 0, 0 };

    put_prefix(&bits, info->version, PIT_OBS_FIRST, 0);
    pit_bits_put(&bits, 0, 2);
    pit_bits_put(&bits, (guint)(info->version << 3 | info->channels), 5);
    if (extended > 0)
        pit_bits_put(&bits, (guint)(EXTENDED << 8 | extended), 10);
    else
        pit_bits_put(&bits, (guint)(info->rate / BASE_RATE / 2), 2);
    if (info->version == 1) {
        pit_bits_put(&bits, USUAL_UNKNOWNS, 9);
        put_64(&bits, info->length);
    }
    pit_bits_put(&bits, (guint)(info->short_block << 5 | info->long_block << 1 | 1), 9);
    return pit_bits_size(&bits, out);
}

static unsigned width_of(guint value)
{
    return value ? g_bit_storage(value) : 0;
}

gsize pit_obs_build_page(const PitObsPage *page, guint8 *out)
{
    guint least = G_MAXUINT, most = 0, selector = 0, base = 0, best = G_MAXUINT;
    PitBitWriter bits = { out, 0, 0 };

    for (int i = 0; i < page->count; i++) {
        least = MIN(least, page->sizes[i]);
        most = MAX(most, page->sizes[i]);
    }
    for (guint i = 0; i < G_N_ELEMENTS(base_widths); i++) {
        const guint tried = MIN(least, (1U << base_widths[i]) - 1);
        const guint cost = base_widths[i] + (guint)page->count * width_of(most - tried);

        if (cost < best) {
            best = cost;
            selector = i;
            base = tried;
        }
    }
    const unsigned width = width_of(most - base);
    put_prefix(&bits, page->version, page->flags, page->granule);
    pit_bits_put(&bits, width << 11 | (guint)page->count << 2 | selector, 15);
    pit_bits_put(&bits, base, base_widths[selector]);
    for (int i = 0; i < page->count; i++)
        pit_bits_put(&bits, page->sizes[i] - base, width);
    return pit_bits_size(&bits, out);
}
