#include "obs/carver.h"

#include "base/window.h"
#include "obs/page.h"

/* It stays in the processor's cache between the read and the search. */
#define CHUNK_SIZE (256 << 10)

typedef guint8 Bytes __attribute__((vector_size(16), aligned(1), may_alias));
typedef guint64 Words __attribute__((vector_size(16)));

struct PitObsCarver {
    PitSpan whole;
    PitWindow *window;
    guint64 position;
    guint64 chunk_start, chunk_end; /* the signature's size more has been read */
    guint8 chunk[CHUNK_SIZE + PIT_OBS_SIGNATURE_SIZE];
};

/* A cheap part of the signature, for sixteen offsets at once: the first page's flags, and a body
 * of the same version that has channels. */
static Words find_candidates(const guint8 *bytes)
{
    const Bytes first = *(const Bytes *)bytes, second = *(const Bytes *)(bytes + 1);
    const Bytes late = *(const Bytes *)(bytes + 9), body = *(const Bytes *)(bytes + 10);

    return (Words)(((first == 0x08) & (second - 0x08 < 0x38)) |
                   ((first == 0x48) & ((second | late) == 0) & (body - 0x48 < 0x38)));
}

/* Spares the full check most of what has passed for version 0, which is common in programs. */
static gboolean may_have_second_page(const guint8 *bytes)
{
    const gboolean has_extended_rate = (bytes[1] & 6) == 6;
    const guint8 *page = bytes + 3 + has_extended_rate;

    return bytes[0] != 0x08 || (page[-1] & 1 && (pit_load_be32(page) & 0xec3fe000) == 2 << 13);
}

gsize pit_obs_find_signature(const guint8 *bytes, gsize count, gsize size)
{
    gsize at = 0;

    for (; at + sizeof(Bytes) <= count && at + PIT_OBS_SIGNATURE_SIZE <= size;
         at += sizeof(Bytes)) {
        const Words candidates = find_candidates(bytes + at);

        if (G_LIKELY(!(candidates[0] | candidates[1])))
            continue;
        for (gsize i = at; i < at + sizeof(Bytes); i++) {
            if (((Bytes)candidates)[i - at] && may_have_second_page(bytes + i) &&
                pit_obs_has_signature(bytes + i, size - i))
                return i;
        }
    }
    while (at < count && !pit_obs_has_signature(bytes + at, size - at))
        at++;
    return at;
}

PitObsCarver *pit_obs_carver_new(PitSource *source)
{
    PitObsCarver *carver = g_new0(PitObsCarver, 1);

    carver->whole = (PitSpan){ pit_source_ref(source), 0, source->size };
    carver->window = pit_window_new(pit_span_read, &carver->whole);
    return carver;
}

void pit_obs_carver_free(PitObsCarver *carver)
{
    pit_window_free(carver->window);
    pit_source_unref(carver->whole.source);
    g_free(carver);
}

guint64 pit_obs_carver_tell(const PitObsCarver *carver)
{
    return carver->position;
}

typedef struct {
    PitObsPage page; /* the last good one */
    guint64 end;
    int packets, setup;
    gboolean stopped;
} Walk;

/* Takes in the next page, or stops if there is none: pages have no checksum, but other data
 * seldom has a sound header and an audio packet's mark in every piece. */
static gboolean walk_page(PitObsCarver *carver, Walk *walk, GError **error)
{
    gsize size = PIT_OBS_MAX_HEADER;
    const guint8 *bytes = pit_window_view(carver->window, walk->end, &size, error);
    PitObsPage page;

    walk->stopped = TRUE;
    if (!bytes || pit_obs_parse_page(bytes, size, &walk->page, &page))
        return bytes != NULL;

    guint64 offset = walk->end + page.header_size;
    int packets = walk->packets;
    for (int i = 0; i < page.count; offset += page.sizes[i++]) {
        if (i == 0 && page.flags & PIT_OBS_CONTINUED)
            continue;
        size = MIN(page.sizes[i], 1);
        if (!(bytes = pit_window_view(carver->window, offset, &size, error)))
            return FALSE;
        if (++packets == 1 && size > 0)
            walk->setup = bytes[0] & PIT_OBS_SETUP_ID_MASK;
        if (packets > 2 && size > 0 && bytes[0] & 1)
            return TRUE;
    }
    if (offset <= carver->whole.end)
        *walk = (Walk){ page, offset, packets, walk->setup, (page.flags & PIT_OBS_LAST) != 0 };
    return TRUE;
}

static gboolean walk_stream(PitObsCarver *carver, const guint8 *bytes, gsize size, PitObsFind *find,
                            GError **error)
{
    Walk walk = { 0 };
    PitObsInfo info;

    pit_obs_parse_first_page(bytes, size, &walk.page, &info);
    walk.end = carver->position + walk.page.header_size;
    while (!walk.stopped) {
        if (!walk_page(carver, &walk, error))
            return FALSE;
    }
    const PitObsEnding ending = walk.page.flags & PIT_OBS_PARTIAL ? PIT_OBS_BROKEN
                                : walk.page.flags & PIT_OBS_LAST  ? PIT_OBS_WHOLE
                                : info.version == 0               ? PIT_OBS_UNMARKED
                                : info.length > 0 && walk.page.granule >= info.length
                                    ? PIT_OBS_WHOLE
                                    : PIT_OBS_BROKEN;
    const gboolean has_audio = walk.packets > 2;

    if (has_audio)
        *find = (PitObsFind){ { carver->whole.source, carver->position, walk.end },
                              ending,
                              walk.setup };
    /* Not to the stream's end: if it was cut short, another may start inside its last page. */
    carver->position++;
    return TRUE;
}

gboolean pit_obs_carver_step(PitObsCarver *carver, PitObsFind *find, GError **error)
{
    const guint64 total = carver->whole.end;

    *find = (PitObsFind){ 0 };
    if (carver->position >= carver->chunk_end) {
        if (pit_span_read(&carver->whole, carver->position, carver->chunk, sizeof carver->chunk,
                          error) < 0)
            return FALSE;
        carver->chunk_start = carver->position;
        carver->chunk_end = MIN(carver->position + CHUNK_SIZE, total);
    }
    const guint8 *bytes = carver->chunk + (carver->position - carver->chunk_start);
    const gsize count = carver->chunk_end - carver->position;
    const gsize size = MIN(count + PIT_OBS_SIGNATURE_SIZE, total - carver->position);
    const gsize at = pit_obs_find_signature(bytes, count, size);

    carver->position += at;
    return at == count || walk_stream(carver, bytes + at, size - at, find, error);
}
