#include "obs/ogg_reader.h"

#include <string.h>

#include "obs/ogg_pages.h"

enum {
    MAX_STREAMS = 256,
    MAX_NAMED_TAGS = 8,
    /* A comment header may hold pictures. */
    MAX_PACKET_MIB = 64,
    FULL_SEGMENT = 255,
};

struct PitOggReader {
    char *name;
    const PitWarner *warner;
    PitOggPages *pages;
    PitOggPart part; /* the latest */
    guint64 tags;

    int serials[MAX_STREAMS];
    int n_streams;
    /* All of a link's streams start before any has a second page (RFC 3533, section 4). */
    gboolean is_past_starts;

    ogg_stream_state stream;
    gboolean has_vorbis, is_inside_packet;
};

PitOggReader *pit_ogg_reader_new(PitSource *source, const PitWarner *warner)
{
    PitOggReader *reader = g_new0(PitOggReader, 1);

    reader->name = g_strdup(source->name);
    reader->warner = warner;
    reader->pages = pit_ogg_pages_new(source);
    ogg_stream_init(&reader->stream, 0);
    return reader;
}

void pit_ogg_reader_free(PitOggReader *reader)
{
    ogg_stream_clear(&reader->stream);
    pit_ogg_pages_free(reader->pages);
    g_free(reader->name);
    g_free(reader);
}

static gboolean fail_at(const PitOggReader *reader, guint64 offset, PitError code,
                        const char *problem, GError **error)
{
    g_set_error(error, PIT_ERROR, (int)code, "%s: the Ogg page at byte %" G_GUINT64_FORMAT " %s",
                reader->name, offset, problem);
    return FALSE;
}

static gboolean fail_corrupt(const PitOggReader *reader, const char *problem, GError **error)
{
    return fail_at(reader, reader->part.offset, PIT_ERROR_CORRUPT, problem, error);
}

static gboolean fail_chain(const PitOggReader *reader, GError **error)
{
    return fail_at(reader, reader->part.offset, PIT_ERROR_UNSUPPORTED,
                   "belongs to a second stream, chained after the first, and OptimizedObs holds "
                   "only one; split the file there",
                   error);
}

static void warn_left_out(const PitOggReader *reader, const char *kind, const char *noun,
                          guint64 offset)
{
    if (reader->warner)
        pit_warn(reader->warner, FALSE, "%s: the %s %s at byte %" G_GUINT64_FORMAT " is left out",
                 reader->name, kind, noun, offset);
}

static gboolean next_part(PitOggReader *reader, GError **error)
{
    PitOggPart *part = &reader->part;

    while (pit_ogg_pages_next(reader->pages, part, error)) {
        if (part->kind != PIT_OGG_TAG)
            return TRUE;
        if (++reader->tags <= MAX_NAMED_TAGS)
            warn_left_out(reader, part->tag,
                          reader->tags < MAX_NAMED_TAGS ? "tag" : "tag, like any later one,",
                          part->offset);
    }
    return FALSE;
}

static gboolean starts_with(const ogg_page *page, const char *magic)
{
    return (gsize)page->body_len >= strlen(magic) && memcmp(page->body, magic, strlen(magic)) == 0;
}

/* By the start of a stream's first packet. */
static const char *name_codec(const ogg_page *page)
{
    static const struct {
        const char *magic, *name;
    } codecs[] = {
        { "\001vorbis", "further Vorbis" },
        { "fishead", "Skeleton" },
        { "\200theora", "Theora" },
        { "\200kate", "Kate" },
        { "OpusHead", "Opus" },
        { "Speex   ", "Speex" },
        { "\177FLAC", "FLAC" },
        { "OVP80", "VP8" },
    };

    for (gsize i = 0; i < G_N_ELEMENTS(codecs); i++) {
        if (starts_with(page, codecs[i].magic))
            return codecs[i].name;
    }
    return "unknown";
}

static gboolean is_known(const PitOggReader *reader, int serial)
{
    for (int i = 0; i < reader->n_streams; i++) {
        if (reader->serials[i] == serial)
            return TRUE;
    }
    return FALSE;
}

static gboolean start_stream(PitOggReader *reader, GError **error)
{
    const ogg_page *page = &reader->part.page;
    const int serial = ogg_page_serialno(page);

    if (reader->is_past_starts || is_known(reader, serial))
        return fail_chain(reader, error);
    if (reader->n_streams == MAX_STREAMS)
        return PIT_FAIL(error, UNSUPPORTED,
                        "%s: the Ogg page at byte %" G_GUINT64_FORMAT
                        " starts one stream more than the limit of %d",
                        reader->name, reader->part.offset, MAX_STREAMS);
    reader->serials[reader->n_streams++] = serial;
    if (reader->has_vorbis || !starts_with(page, "\001vorbis")) {
        warn_left_out(reader, name_codec(page), "stream", reader->part.offset);
    } else {
        reader->has_vorbis = TRUE;
        ogg_stream_reset_serialno(&reader->stream, serial);
    }
    return TRUE;
}

/* Checks that the page in hand has a place in the file's first link. */
static gboolean place_page(PitOggReader *reader, GError **error)
{
    if (ogg_page_bos(&reader->part.page))
        return start_stream(reader, error);
    reader->is_past_starts = TRUE;
    return is_known(reader, ogg_page_serialno(&reader->part.page)) ||
           fail_corrupt(reader, "belongs to a stream whose first page is missing", error);
}

static gboolean is_vorbis(const PitOggReader *reader)
{
    return reader->has_vorbis && ogg_page_serialno(&reader->part.page) == reader->stream.serialno;
}

/* For what stands where a page must. */
static gboolean fail_no_page(const PitOggReader *reader, const PitOggPart *part, GError **error)
{
    if (part->kind == PIT_OGG_CUT_TAG)
        return PIT_FAIL(error, CORRUPT,
                        "%s: the %s tag at byte %" G_GUINT64_FORMAT " reaches past the file's end",
                        reader->name, part->tag, part->offset);
    if (reader->n_streams == 0 && (part->kind == PIT_OGG_OTHER || part->kind == PIT_OGG_END))
        return PIT_FAIL(error, UNKNOWN_FORMAT, "%s: no Ogg page at byte %" G_GUINT64_FORMAT "%s",
                        reader->name, part->offset, reader->tags ? ", where the tag ends" : "");
    if (!reader->has_vorbis && reader->is_past_starts && part->kind == PIT_OGG_END)
        return PIT_FAIL(error, UNSUPPORTED, "%s: none of its streams is Vorbis", reader->name);
    return fail_at(reader, part->offset, PIT_ERROR_CORRUPT,
                   part->kind == PIT_OGG_END        ? "is missing: the file is truncated"
                   : part->kind == PIT_OGG_CUT_PAGE ? "is cut off: the file is truncated"
                                                    : "is corrupt",
                   error);
}

static gboolean add_vorbis_page(PitOggReader *reader, GError **error)
{
    ogg_stream_state *stream = &reader->stream;
    ogg_page *page = &reader->part.page;

    if (!ogg_page_bos(page) && (guint32)ogg_page_pageno(page) != (guint32)stream->pageno)
        return fail_corrupt(reader, "follows a missing one", error);
    /* A page without segments neither continues a packet nor ends one. */
    if (page->body_len > 0 || ogg_page_packets(page) > 0) {
        if ((ogg_page_continued(page) != 0) != reader->is_inside_packet)
            return fail_corrupt(reader, "does not fit the packet before it", error);
        reader->is_inside_packet = page->header[page->header_len - 1] == FULL_SEGMENT;
    }
    if (stream->body_fill - stream->body_returned > (long)MAX_PACKET_MIB << 20)
        return PIT_FAIL(error, UNSUPPORTED,
                        "%s: the Ogg page at byte %" G_GUINT64_FORMAT
                        " continues a packet past the limit of %d MiB",
                        reader->name, reader->part.offset, MAX_PACKET_MIB);
    return ogg_stream_pagein(stream, page) == 0 || fail_corrupt(reader, "is corrupt", error);
}

static gboolean take_page(PitOggReader *reader, GError **error)
{
    if (!next_part(reader, error))
        return FALSE;
    if (reader->part.kind != PIT_OGG_PAGE)
        return fail_no_page(reader, &reader->part, error);
    return place_page(reader, error) && (!is_vorbis(reader) || add_vorbis_page(reader, error));
}

/* After the Vorbis stream's end. Bytes that show no sign of Ogg are harmless. A broken page may be
 * all that is left of another link, so it is damage, unless a whole link is found to refuse. */
static gboolean check_rest(PitOggReader *reader, GError **error)
{
    const PitOggPart *part = &reader->part;
    PitOggPart stray = { PIT_OGG_END }; /* the first part that is neither page nor tag */
    gboolean is_damaged = FALSE;

    if (reader->is_inside_packet)
        return fail_corrupt(reader, "ends the stream inside a packet", error);
    while (next_part(reader, error)) {
        if (part->kind == PIT_OGG_END) {
            if (is_damaged)
                return fail_no_page(reader, &stray, error);
            if (stray.kind != PIT_OGG_END)
                warn_left_out(reader, "unknown", "data", stray.offset);
            return TRUE;
        }
        if (part->kind != PIT_OGG_PAGE) {
            stray = stray.kind == PIT_OGG_END ? *part : stray;
            is_damaged |= part->kind == PIT_OGG_BAD_PAGE || part->kind == PIT_OGG_CUT_PAGE;
        } else if (ogg_page_bos(&part->page)) {
            return fail_chain(reader, error);
        } else if (stray.kind != PIT_OGG_END) {
            is_damaged = TRUE;
        } else if (is_vorbis(reader)) {
            return fail_corrupt(reader, "follows its stream's last page", error);
        } else if (!place_page(reader, error)) {
            return FALSE;
        }
    }
    return FALSE;
}

gboolean pit_ogg_reader_next(PitOggReader *reader, ogg_packet *packet, GError **error)
{
    int result;

    *packet = (ogg_packet){ 0 };
    while ((result = ogg_stream_packetout(&reader->stream, packet)) == 0) {
        if (ogg_stream_eos(&reader->stream))
            return check_rest(reader, error);
        if (!take_page(reader, error))
            return FALSE;
    }
    return result > 0 || fail_corrupt(reader, "follows a missing one", error);
}
