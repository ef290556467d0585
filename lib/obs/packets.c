#include "obs/packets.h"

#include "base/error.h"
#include "base/window.h"

#define MAX_PACKET_SIZE (4 << 20)

struct PitObsPackets {
    PitWindow *window;
    GByteArray *joined;
    PitObsPage page;
    PitObsPlace place;
    guint64 offset; /* of that place's piece */
};

static gboolean fail_truncated(guint64 end, const char *inside, GError **error)
{
    return PIT_FAIL(error, CORRUPT,
                    "the stream is truncated: it ends at byte %" G_GUINT64_FORMAT ", inside %s",
                    end, inside);
}

static gboolean read_first_page(PitObsPackets *packets, PitObsInfo *info, GError **error)
{
    gsize size = PIT_OBS_SIGNATURE_SIZE;
    const guint8 *bytes = pit_window_view(packets->window, 0, &size, error);

    if (!bytes)
        return FALSE;

    const char *problem = pit_obs_parse_first_page(bytes, size, &packets->page, info);
    packets->offset = packets->page.header_size;
    if (packets->offset > size && packets->page.flags == PIT_OBS_FIRST)
        return fail_truncated(size, "its first page", error);
    return !problem || PIT_FAIL(error, UNKNOWN_FORMAT, "no OptimizedObs stream at byte 0: %s",
                                size ? problem : "the file is empty");
}

PitObsPackets *pit_obs_packets_open(PitReadAtFunc read, gpointer data, PitObsInfo *info,
                                    GError **error)
{
    g_autoptr(PitObsPackets) packets = g_new0(PitObsPackets, 1);

    packets->window = pit_window_new(read, data);
    packets->joined = g_byte_array_sized_new(1);
    return read_first_page(packets, info, error) ? g_steal_pointer(&packets) : NULL;
}

void pit_obs_packets_free(PitObsPackets *packets)
{
    pit_window_free(packets->window);
    g_byte_array_unref(packets->joined);
    g_free(packets);
}

/* Sets `*found` unless the file ends here. */
static gboolean turn_page(PitObsPackets *packets, gboolean *found, GError **error)
{
    gsize size = PIT_OBS_MAX_HEADER;
    const guint8 *bytes = pit_window_view(packets->window, packets->offset, &size, error);
    PitObsPage page;

    *found = bytes && size > 0;
    if (!*found)
        return bytes != NULL;

    const char *problem = pit_obs_parse_page(bytes, size, &packets->page, &page);
    if (page.header_size > size)
        return fail_truncated(packets->offset + size, "a page's header", error);
    if (problem)
        return PIT_FAIL(error, CORRUPT, "the page at byte %" G_GUINT64_FORMAT " is corrupt: %s",
                        packets->offset, problem);
    packets->page = page;
    packets->place = (PitObsPlace){ packets->offset, 0 };
    packets->offset += page.header_size;
    return TRUE;
}

/* Gives no data at the stream's end. */
static gboolean next_piece(PitObsPackets *packets, PitObsPacket *piece, GError **error)
{
    *piece = (PitObsPacket){ NULL, 0, packets->offset };
    while (packets->place.piece == packets->page.count) {
        gboolean found = FALSE;

        if (!pit_obs_packets_saw_end(packets) && !turn_page(packets, &found, error))
            return FALSE;
        if (!found)
            return TRUE;
    }
    const gsize wanted = packets->page.sizes[packets->place.piece];
    piece->offset = packets->offset;
    piece->size = wanted;
    piece->data = pit_window_view(packets->window, piece->offset, &piece->size, error);
    if (!piece->data)
        return FALSE;
    if (piece->size < wanted)
        return fail_truncated(piece->offset + piece->size, "a packet", error);
    packets->place.piece++;
    packets->offset += wanted;
    return TRUE;
}

static gboolean is_cut(const PitObsPackets *packets)
{
    return packets->page.flags & PIT_OBS_PARTIAL && packets->place.piece == packets->page.count;
}

gboolean pit_obs_packets_next(PitObsPackets *packets, PitObsPacket *packet, GError **error)
{
    if (!next_piece(packets, packet, error))
        return FALSE;
    if (!packet->data || !is_cut(packets))
        return TRUE;

    GByteArray *joined = g_byte_array_set_size(packets->joined, 0);
    g_byte_array_append(joined, packet->data, (guint)packet->size);
    while (is_cut(packets)) {
        PitObsPacket piece;

        if (!next_piece(packets, &piece, error))
            return FALSE;
        if (!piece.data)
            return fail_truncated(piece.offset, "a packet", error);
        if (g_byte_array_append(joined, piece.data, (guint)piece.size)->len > MAX_PACKET_SIZE)
            return PIT_FAIL(error, CORRUPT,
                            "the packet at byte %" G_GUINT64_FORMAT " is impossibly large",
                            packet->offset);
    }
    packet->data = joined->data;
    packet->size = joined->len;
    return TRUE;
}

gboolean pit_obs_packets_saw_end(const PitObsPackets *packets)
{
    return (packets->page.flags & PIT_OBS_LAST) != 0;
}

guint64 pit_obs_packets_get_granule(const PitObsPackets *packets)
{
    return packets->page.granule;
}

PitObsPlace pit_obs_packets_tell(const PitObsPackets *packets)
{
    return packets->place;
}

gboolean pit_obs_packets_go_to(PitObsPackets *packets, PitObsPlace place, GError **error)
{
    gsize size = PIT_OBS_MAX_HEADER;
    const guint8 *bytes = pit_window_view(packets->window, place.page_offset, &size, error);
    PitObsPage page;

    if (!bytes)
        return FALSE;
    /* The page was checked against its real predecessor when the place was told. */
    pit_obs_parse_page(bytes, size, &packets->page, &page);
    if (page.header_size > size || page.count < place.piece)
        return PIT_FAIL(error, CORRUPT, "the page at byte %" G_GUINT64_FORMAT " has changed",
                        place.page_offset);
    packets->page = page;
    packets->place = place;
    packets->offset = place.page_offset + page.header_size;
    for (int i = 0; i < place.piece; i++)
        packets->offset += page.sizes[i];
    return TRUE;
}
