#include "obs/ogg_pages.h"

#include "base/bytes.h"
#include "base/window.h"
#include "obs/tags.h"

/* RFC 3533, section 6. */
#define CAPTURE "OggS"
enum {
    CAPTURE_SIZE = 4,
    AT_CHECKSUM = 22,
    AT_SEGMENTS = 26,
    FIXED_HEADER_SIZE = 27,
    MAX_HEADER_SIZE = FIXED_HEADER_SIZE + 255,
    MAX_PAGE_SIZE = MAX_HEADER_SIZE + 255 * 255,

    SEARCH_SIZE = 4096,
};

struct PitOggPages {
    PitSpan file;
    PitWindow *window;
    guint64 offset;
    gboolean is_lost; /* the part at `offset` has been given, but its end is not known yet */
    guint8 page[MAX_PAGE_SIZE];
};

PitOggPages *pit_ogg_pages_new(PitSource *source)
{
    PitOggPages *pages = g_new0(PitOggPages, 1);

    pages->file = (PitSpan){ pit_source_ref(source), 0, source->size };
    pages->window = pit_window_new(pit_span_read, &pages->file);
    return pages;
}

void pit_ogg_pages_free(PitOggPages *pages)
{
    pit_window_free(pages->window);
    pit_source_unref(pages->file.source);
    g_free(pages);
}

/* Copies the first `size` bytes of the part, all of which the file has. */
static gboolean load(PitOggPages *pages, gsize size, GError **error)
{
    for (gsize done = 0, step; done < size; done += step) {
        step = MIN(size - done, PIT_WINDOW_MAX_VIEW);

        const guint8 *bytes = pit_window_view(pages->window, pages->offset + done, &step, error);
        if (!bytes)
            return FALSE;
        memcpy(pages->page + done, bytes, step);
    }
    return TRUE;
}

static gboolean read_page(PitOggPages *pages, PitOggPart *part, GError **error)
{
    const guint64 left = pages->file.end - pages->offset;
    guint8 *bytes = pages->page;

    if (!load(pages, MIN(left, MAX_HEADER_SIZE), error))
        return FALSE;
    if (memcmp(bytes, CAPTURE, MIN(left, CAPTURE_SIZE)) != 0) {
        part->kind = PIT_OGG_OTHER;
        return TRUE;
    }

    const gsize header_size =
        FIXED_HEADER_SIZE + (gsize)(left > AT_SEGMENTS ? bytes[AT_SEGMENTS] : 0);
    gsize size = header_size;
    for (gsize i = FIXED_HEADER_SIZE; i < MIN(header_size, left); i++)
        size += bytes[i];
    if (size > left) {
        part->kind = PIT_OGG_CUT_PAGE;
        return TRUE;
    }
    if (!load(pages, size, error))
        return FALSE;

    const guint32 stored = pit_load_le32(bytes + AT_CHECKSUM);
    part->page =
        (ogg_page){ bytes, (long)header_size, bytes + header_size, (long)(size - header_size) };
    ogg_page_checksum_set(&part->page);
    part->kind = stored == pit_load_le32(bytes + AT_CHECKSUM) ? PIT_OGG_PAGE : PIT_OGG_BAD_PAGE;
    if (part->kind == PIT_OGG_PAGE)
        pages->offset += size;
    return TRUE;
}

/* Some taggers leave room to grow behind a tag, and do not count it in the tag's size. */
static gboolean skip_zeros(PitOggPages *pages, GError **error)
{
    for (gsize size = SEARCH_SIZE, zeros = size; zeros == SEARCH_SIZE; pages->offset += zeros) {
        const guint8 *bytes = pit_window_view(pages->window, pages->offset, &size, error);

        if (!bytes)
            return FALSE;
        for (zeros = 0; zeros < size && bytes[zeros] == 0;)
            zeros++;
    }
    return TRUE;
}

static gboolean read_tag(PitOggPages *pages, PitOggPart *part, GError **error)
{
    PitTag tag;

    if (!pit_tag_find(pages->file.source, pages->offset, &tag, error))
        return FALSE;
    if (!tag.kind)
        return TRUE;
    part->tag = tag.kind;
    if (tag.size > pages->file.end - pages->offset) {
        part->kind = PIT_OGG_CUT_TAG;
        return TRUE;
    }
    part->kind = PIT_OGG_TAG;
    pages->offset += tag.size;
    return skip_zeros(pages, error);
}

static gboolean find_next_capture(PitOggPages *pages, GError **error)
{
    for (pages->offset++;; pages->offset += SEARCH_SIZE - (CAPTURE_SIZE - 1)) {
        gsize size = SEARCH_SIZE;
        const guint8 *bytes = pit_window_view(pages->window, pages->offset, &size, error);

        if (!bytes)
            return FALSE;

        const guint8 *found = memmem(bytes, size, CAPTURE, CAPTURE_SIZE);
        if (found || size < SEARCH_SIZE) {
            pages->offset += found ? (gsize)(found - bytes) : size;
            return TRUE;
        }
    }
}

gboolean pit_ogg_pages_next(PitOggPages *pages, PitOggPart *part, GError **error)
{
    if (pages->is_lost && !find_next_capture(pages, error))
        return FALSE;
    *part = (PitOggPart){ PIT_OGG_END, .offset = pages->offset };
    if (pages->offset < pages->file.end &&
        (!read_page(pages, part, error) ||
         (part->kind == PIT_OGG_OTHER && !read_tag(pages, part, error))))
        return FALSE;
    pages->is_lost = part->kind > PIT_OGG_TAG;
    return TRUE;
}
