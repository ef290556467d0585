#include "obs/ogg_reader.h"

#include "base/error.h"

#define READ_SIZE (64 << 10)

struct PitOggReader {
    PitSource *source;
    ogg_sync_state sync;
    ogg_stream_state stream;
    guint64 read, parsed, page_offset;
};

PitOggReader *pit_ogg_reader_new(PitSource *source)
{
    PitOggReader *reader = g_new0(PitOggReader, 1);

    reader->source = pit_source_ref(source);
    ogg_sync_init(&reader->sync);
    ogg_stream_init(&reader->stream, 0);
    return reader;
}

void pit_ogg_reader_free(PitOggReader *reader)
{
    ogg_stream_clear(&reader->stream);
    ogg_sync_clear(&reader->sync);
    pit_source_unref(reader->source);
    g_free(reader);
}

/* Gives what ogg_sync_pageseek() does, with 0 only at the end of the file. */
static gboolean seek_page(PitOggReader *reader, ogg_page *page, long *result, GError **error)
{
    while ((*result = ogg_sync_pageseek(&reader->sync, page)) == 0 &&
           reader->read < reader->source->size) {
        const long size = (long)MIN(reader->source->size - reader->read, READ_SIZE);

        if (!pit_source_read(reader->source, reader->read, ogg_sync_buffer(&reader->sync, size),
                             (gsize)size, error))
            return FALSE;
        ogg_sync_wrote(&reader->sync, size);
        reader->read += (guint64)size;
    }
    reader->page_offset = reader->parsed;
    reader->parsed += (guint64)ABS(*result);
    return TRUE;
}

static gboolean fail_at_page(const PitOggReader *reader, PitError code, const char *problem,
                             GError **error)
{
    g_set_error(error, PIT_ERROR, (int)code, "%s: the Ogg page at byte %" G_GUINT64_FORMAT " %s",
                reader->source->name, reader->page_offset, problem);
    return FALSE;
}

static gboolean fail_other_stream(const PitOggReader *reader, GError **error)
{
    return fail_at_page(reader, PIT_ERROR_UNSUPPORTED,
                        "belongs to a second stream, and OptimizedObs holds only one", error);
}

static gboolean take_page(PitOggReader *reader, GError **error)
{
    ogg_page page;
    long size = 0;

    if (!seek_page(reader, &page, &size, error))
        return FALSE;
    if (size <= 0 && reader->page_offset == 0)
        return PIT_FAIL(error, UNKNOWN_FORMAT, "%s: no Ogg page at byte 0", reader->source->name);
    if (size <= 0)
        return fail_at_page(reader, PIT_ERROR_CORRUPT,
                            size ? "is corrupt" : "is missing: the file is truncated", error);
    if (reader->page_offset == 0)
        ogg_stream_reset_serialno(&reader->stream, ogg_page_serialno(&page));
    return ogg_stream_pagein(&reader->stream, &page) == 0 || fail_other_stream(reader, error);
}

/* Other bytes may follow the last page, such as a tag. */
static gboolean check_rest(PitOggReader *reader, GError **error)
{
    ogg_page page;
    long size = -1;

    while (size < 0) {
        if (!seek_page(reader, &page, &size, error))
            return FALSE;
    }
    return size == 0 || fail_other_stream(reader, error);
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
    return result > 0 || fail_at_page(reader, PIT_ERROR_CORRUPT, "follows a missing one", error);
}
