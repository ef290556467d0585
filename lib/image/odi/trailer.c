#include "image/odi/trailer.h"

#include "base/bytes.h"
#include "base/error.h"
#include "cd/edc.h"
#include "cd/sectors.h"

#define MAGIC "PITLAND"

enum {
    VERSION = 1,
    HEAD_VERSION = 8,
    HEAD_LENGTH = 12,
    HEAD_SIZE = 16,
    CHUNK_HEAD_SIZE = 8,
    CHECKSUM_SIZE = 4,
    FOOT_SIZE = 8, /* the length again, and the checksum */
    SPAN_SIZE = 16,
    READ_SIZE = 256 << 10,
    RANGE_SIZE = 9,
    MAX_SIZE = 16 << 20,
};

void pit_odi_trailer_init(PitOdiTrailer *trailer)
{
    *trailer = (PitOdiTrailer){ pit_ranges_new(), g_array_new(FALSE, TRUE, sizeof(guint32)),
                                g_array_new(FALSE, FALSE, sizeof(PitOdiSpan)) };
}

void pit_odi_trailer_clear(PitOdiTrailer *trailer)
{
    g_array_unref(trailer->ranges);
    g_array_unref(trailer->sums);
    g_array_unref(trailer->spans);
}

static void append_le32(GByteArray *bytes, guint32 value)
{
    guint8 stored[4];

    pit_store_le32(stored, value);
    g_byte_array_append(bytes, stored, sizeof stored);
}

static void append_chunk(GByteArray *trailer, const char *id, const GByteArray *body)
{
    g_byte_array_append(trailer, (const guint8 *)id, 4);
    append_le32(trailer, body->len);
    g_byte_array_append(trailer, body->data, body->len);
}

static void append_ranges(GByteArray *trailer, const GArray *ranges)
{
    g_autoptr(GByteArray) body = g_byte_array_new();

    for (guint i = 0; i < ranges->len; i++) {
        const PitRange *range = &g_array_index(ranges, PitRange, i);

        append_le32(body, (guint32)range->lba);
        append_le32(body, (guint32)range->count);
        g_byte_array_append(body, &(guint8){ (guint8)range->status }, 1);
    }
    append_chunk(trailer, "STAT", body);
}

static void append_origin(GByteArray *trailer, const PitOrigin *origin)
{
    const char *const texts[] = { origin->drive, origin->correction_source, origin->subchannel };
    g_autoptr(GByteArray) body = g_byte_array_new();

    append_le32(body, (guint32)origin->read_correction);
    for (gsize i = 0; i < G_N_ELEMENTS(texts); i++)
        g_byte_array_append(body, (const guint8 *)texts[i], (guint)strlen(texts[i]) + 1);
    append_chunk(trailer, "ORIG", body);
}

static void append_remarks(GByteArray *trailer, char *const *remarks)
{
    g_autoptr(GByteArray) body = g_byte_array_new();

    for (; *remarks; remarks++)
        g_byte_array_append(body, (const guint8 *)*remarks, (guint)strlen(*remarks) + 1);
    append_chunk(trailer, "REMS", body);
}

static void append_checksums(GByteArray *trailer, const PitOdiTrailer *content)
{
    g_autoptr(GByteArray) sums = g_byte_array_new(), spans = g_byte_array_new();

    for (guint i = 0; i < content->sums->len; i++)
        append_le32(sums, g_array_index(content->sums, guint32, i));
    append_chunk(trailer, "SUMS", sums);
    for (guint i = 0; i < content->spans->len; i++) {
        const PitOdiSpan *span = &g_array_index(content->spans, PitOdiSpan, i);

        append_le32(spans, (guint32)span->offset);
        append_le32(spans, (guint32)(span->offset >> 32));
        append_le32(spans, span->size);
        append_le32(spans, span->edc);
    }
    append_chunk(trailer, "SPAN", spans);
}

GBytes *pit_odi_trailer_build(const PitOdiTrailer *content, const PitDisc *disc)
{
    GByteArray *trailer = g_byte_array_new();

    g_byte_array_append(trailer, (const guint8 *)MAGIC, sizeof MAGIC);
    append_le32(trailer, VERSION);
    append_le32(trailer, 0);
    append_checksums(trailer, content);
    if (content->ranges->len)
        append_ranges(trailer, content->ranges);
    if (disc->origin.drive[0])
        append_origin(trailer, &disc->origin);
    if (disc->remarks)
        append_remarks(trailer, disc->remarks);
    pit_store_le32(trailer->data + HEAD_LENGTH, trailer->len + FOOT_SIZE);
    append_le32(trailer, trailer->len + FOOT_SIZE);
    append_le32(trailer, pit_edc(trailer->data, trailer->len));
    return g_byte_array_free_to_bytes(trailer);
}

static gboolean parse_sums(const guint8 *body, gsize size, GArray *sums)
{
    for (; size >= CHECKSUM_SIZE; body += CHECKSUM_SIZE, size -= CHECKSUM_SIZE)
        g_array_append_vals(sums, &(guint32){ pit_load_le32(body) }, 1);
    return size == 0;
}

static gboolean parse_spans(const guint8 *body, gsize size, GArray *spans)
{
    for (guint64 lowest = 0; size >= SPAN_SIZE; body += SPAN_SIZE, size -= SPAN_SIZE) {
        const PitOdiSpan span = { pit_load_le48(body), pit_load_le32(body + 8),
                                  pit_load_le32(body + 12) };

        if (span.offset < lowest)
            return FALSE;
        g_array_append_val(spans, span);
        lowest = span.offset + span.size;
    }
    return size == 0;
}

static gboolean parse_ranges(const guint8 *body, gsize size, GArray *ranges)
{
    for (int lowest = PIT_FIRST_LBA; size >= RANGE_SIZE; body += RANGE_SIZE, size -= RANGE_SIZE) {
        const PitRange range = { (gint32)pit_load_le32(body), (gint32)pit_load_le32(body + 4),
                                 body[8] };

        if (range.lba < lowest || range.lba > 2 * PIT_LBA_LIMIT || range.count < 1 ||
            range.count > 2 * PIT_LBA_LIMIT || body[8] >= PIT_STATUS_COUNT)
            return FALSE;
        g_array_append_val(ranges, range);
        lowest = range.lba + range.count;
    }
    return size == 0;
}

static gboolean parse_text(const guint8 **at, const guint8 *end, char *text, gsize room)
{
    const guint8 *nul = memchr(*at, 0, (gsize)(end - *at));

    if (!nul || (gsize)(nul - *at) >= room || !g_utf8_validate((const char *)*at, -1, NULL))
        return FALSE;
    g_strlcpy(text, (const char *)*at, room);
    *at = nul + 1;
    return TRUE;
}

static gboolean parse_origin(const guint8 *body, gsize size, PitOrigin *origin)
{
    if (size < 4)
        return FALSE;

    const guint8 *at = body + 4, *end = body + size;
    origin->read_correction = (gint32)pit_load_le32(body);
    return parse_text(&at, end, origin->drive, sizeof origin->drive) &&
           parse_text(&at, end, origin->correction_source, sizeof origin->correction_source) &&
           parse_text(&at, end, origin->subchannel, sizeof origin->subchannel);
}

static gboolean parse_remarks(const guint8 *body, gsize size, PitDisc *disc)
{
    const char *end = (const char *)body + size;

    if (size == 0 || end[-1] != '\0')
        return FALSE;
    for (const char *remark = (const char *)body; remark < end; remark += strlen(remark) + 1) {
        if (strspn(remark, G_CSET_DIGITS) < 2 || !g_utf8_validate(remark, -1, NULL) ||
            !pit_disc_add_remark(disc, pit_remark_track(remark), pit_remark_text(remark)))
            return FALSE;
    }
    return TRUE;
}

/* Chunks that a later release added are passed over. */
static gboolean parse_chunks(const guint8 *chunk, gsize left, const PitOdiTrailer *trailer,
                             PitDisc *disc)
{
    GArray *ranges = trailer->ranges;

    while (left >= CHUNK_HEAD_SIZE) {
        const gsize size = pit_load_le32(chunk + 4);
        const guint8 *body = chunk + CHUNK_HEAD_SIZE;

        if (size > left - CHUNK_HEAD_SIZE ||
            (memcmp(chunk, "STAT", 4) == 0 && (ranges->len || !parse_ranges(body, size, ranges))) ||
            (memcmp(chunk, "SUMS", 4) == 0 && !parse_sums(body, size, trailer->sums)) ||
            (memcmp(chunk, "SPAN", 4) == 0 &&
             (trailer->spans->len || !parse_spans(body, size, trailer->spans))) ||
            (memcmp(chunk, "ORIG", 4) == 0 && !parse_origin(body, size, &disc->origin)) ||
            (memcmp(chunk, "REMS", 4) == 0 && !parse_remarks(body, size, disc)))
            return FALSE;
        chunk = body + size;
        left -= CHUNK_HEAD_SIZE + size;
    }
    return left == 0;
}

static gboolean has_magic_at(PitSource *source, guint64 offset)
{
    const gsize present = offset < source->size ? MIN(source->size - offset, sizeof MAGIC) : 0;
    guint8 head[sizeof MAGIC];

    return present > 0 && pit_source_read(source, offset, head, present, NULL) &&
           memcmp(head, MAGIC, present) == 0;
}

/* Damage to its magic, or to what leads to it, must not make the checksums vanish. So the length
 * at the file's end is a second way there. */
static gboolean locate(PitSource *source, guint64 *offset)
{
    guint8 foot[FOOT_SIZE];

    if (has_magic_at(source, *offset))
        return TRUE;
    if (source->size < FOOT_SIZE ||
        !pit_source_read(source, source->size - FOOT_SIZE, foot, FOOT_SIZE, NULL) ||
        pit_load_le32(foot) < HEAD_SIZE + FOOT_SIZE || pit_load_le32(foot) > source->size)
        return FALSE;

    const guint64 start = source->size - pit_load_le32(foot);
    const gboolean found = start == *offset || has_magic_at(source, start);
    *offset = start;
    return found;
}

gboolean pit_odi_trailer_read(PitSource *source, guint64 offset, PitOdiTrailer *trailer,
                              PitDisc *disc, GError **error)
{
    g_autoptr(GByteArray) bytes = g_byte_array_new();
    guint8 head[HEAD_SIZE];

    if (!locate(source, &offset))
        return TRUE;
    if (!pit_source_read(source, offset, head, sizeof head, error))
        return FALSE;

    const guint32 version = pit_load_le32(head + HEAD_VERSION);
    const guint32 size = pit_load_le32(head + HEAD_LENGTH);
    if (version != VERSION)
        return PIT_FAIL(error, UNSUPPORTED,
                        "%s: the trailer at byte %" G_GUINT64_FORMAT " has the unknown version %u",
                        source->name, offset, version);
    if (size >= HEAD_SIZE + FOOT_SIZE && size <= MAX_SIZE) {
        const gsize covered = size - CHECKSUM_SIZE;

        if (!pit_source_read(source, offset, g_byte_array_set_size(bytes, size)->data, size, error))
            return FALSE;
        if (pit_load_le32(bytes->data + covered) == pit_edc(bytes->data, covered) &&
            parse_chunks(bytes->data + HEAD_SIZE, size - HEAD_SIZE - FOOT_SIZE, trailer, disc))
            return TRUE;
    }
    return PIT_FAIL(error, CORRUPT, "%s: the trailer at byte %" G_GUINT64_FORMAT " is corrupt",
                    source->name, offset);
}

gboolean pit_odi_trailer_check_spans(const PitOdiTrailer *trailer, PitSource *source,
                                     GError **error)
{
    g_autofree guint8 *bytes = g_malloc(READ_SIZE);

    for (guint i = 0; i < trailer->spans->len; i++) {
        const PitOdiSpan *span = &g_array_index(trailer->spans, PitOdiSpan, i);
        guint32 edc = 0;

        for (gsize done = 0, size; done < span->size; done += size) {
            size = MIN(span->size - done, READ_SIZE);
            if (!pit_source_read(source, span->offset + done, bytes, size, error))
                return FALSE;
            edc = pit_edc_dsp()->update(edc, bytes, size);
        }
        if (edc != span->edc)
            return PIT_FAIL(error, CORRUPT,
                            "%s: the %s, in the %u bytes from byte %" G_GUINT64_FORMAT
                            ", has a wrong checksum",
                            source->name, span->offset ? "sector or point table" : "header",
                            span->size, span->offset);
    }
    return TRUE;
}
