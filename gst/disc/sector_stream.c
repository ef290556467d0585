#include "disc/sector_stream.h"

#include <string.h>

#include "base/error.h"
#include "base/recycler.h"
#include "cd/disc_json.h"

#define PARTIAL_QUERY   "cd-sectors-partial"
#define CONSUMERS_QUERY "cd-sectors-consumers"
#define FILES_QUERY     "cd-sectors-files"
#define TRACKS_EVENT    "cd-sectors-tracks"
#define SKIP_EVENT      "pitland-skip"

typedef struct {
    GstBuffer *buffer;
    GstMapInfo info;
} Mapping;

/* GStreamer's own CD sources register the same two. */
GstFormat gst_cd_sector_format(void)
{
    return gst_format_register("sector", "CD sector");
}

GstFormat gst_cd_track_format(void)
{
    return gst_format_register("track", "CD track");
}

GstClockTime gst_cd_sectors_to_time(gint64 sectors)
{
    return gst_util_uint64_scale_int_ceil((guint64)sectors, GST_SECOND, PIT_SECTORS_PER_SECOND);
}

int gst_cd_time_to_sectors(GstClockTime time, gboolean round_up)
{
    const int sectors = (int)MIN(
        gst_util_uint64_scale_int(time, PIT_SECTORS_PER_SECOND, GST_SECOND), 2 * PIT_LONGEST_DISC);

    return sectors + (round_up && gst_cd_sectors_to_time(sectors) < time);
}

GstCaps *gst_cd_sectors_caps_new(const PitDisc *disc)
{
    char *json = pit_disc_to_json(disc);
    g_autoptr(GstBuffer) description = gst_buffer_new_wrapped(json, strlen(json));

    return gst_caps_new_simple(GST_CD_SECTORS_CAPS, "disc", GST_TYPE_BUFFER, description, NULL);
}

PitDisc *gst_cd_sectors_caps_get_disc(const GstCaps *caps, GError **error)
{
    g_autoptr(GstBuffer) description = NULL;
    GstMapInfo map;

    if (!gst_structure_get(gst_caps_get_structure(caps, 0), "disc", GST_TYPE_BUFFER, &description,
                           NULL) ||
        !gst_buffer_map(description, &map, GST_MAP_READ)) {
        g_set_error(error, PIT_ERROR, PIT_ERROR_CORRUPT, "the caps hold no disc description");
        return NULL;
    }
    PitDisc *disc = pit_disc_from_json((const char *)map.data, map.size, error);
    gst_buffer_unmap(description, &map);
    return disc;
}

GstBuffer *gst_cd_sectors_buffer_new(const PitDisc *disc, const PitSectors *sectors)
{
    const gsize size = (gsize)sectors->count * PIT_RECORD_SIZE;
    const int end = sectors->lba + sectors->count, lead_out = pit_disc_lead_out(disc);
    GstBuffer *buffer = gst_buffer_new_wrapped_full(0, sectors->data, size, 0, size, sectors->data,
                                                    pit_block_release);

    GST_BUFFER_OFFSET(buffer) = (guint64)(sectors->lba - PIT_FIRST_LBA);
    GST_BUFFER_OFFSET_END(buffer) = (guint64)(end - PIT_FIRST_LBA);
    GST_BUFFER_PTS(buffer) = gst_cd_sectors_to_time(CLAMP(sectors->lba, 0, lead_out));
    GST_BUFFER_DURATION(buffer) =
        gst_cd_sectors_to_time(CLAMP(end, 0, lead_out)) - GST_BUFFER_PTS(buffer);
    return buffer;
}

static void unmap(gpointer data)
{
    Mapping *mapping = data;

    gst_buffer_unmap(mapping->buffer, &mapping->info);
    gst_buffer_unref(mapping->buffer);
    g_free(mapping);
}

static gboolean check_statuses(const PitSectors *sectors, GError **error)
{
    for (int i = 0; i < sectors->count; i++) {
        if (sectors->status[i] >= PIT_STATUS_COUNT)
            return PIT_FAIL(error, CORRUPT, "LBA %d has the unknown status %d", sectors->lba + i,
                            sectors->status[i]);
    }
    return TRUE;
}

GBytes *gst_cd_sectors_buffer_map(GstBuffer *buffer, const PitDisc *disc, PitSectors *sectors,
                                  GError **error)
{
    const guint64 limit = (guint64)(pit_disc_end(disc) - PIT_FIRST_LBA);
    const guint64 offset = GST_BUFFER_OFFSET(buffer);
    const gsize size = gst_buffer_get_size(buffer), count = size / PIT_RECORD_SIZE;
    GstMapInfo info;

    if (size == 0 || size % PIT_RECORD_SIZE != 0 || offset >= limit || count > limit - offset ||
        !gst_buffer_map(buffer, &info, GST_MAP_READ)) {
        g_set_error(error, PIT_ERROR, PIT_ERROR_CORRUPT,
                    "a buffer of %zu bytes at offset %" G_GINT64_FORMAT
                    " is no batch of this disc's sectors",
                    size, (gint64)offset);
        return NULL;
    }
    Mapping *mapping = g_new(Mapping, 1);
    *mapping = (Mapping){ gst_buffer_ref(buffer), info };
    g_autoptr(GBytes) owner = g_bytes_new_with_free_func(info.data, size, unmap, mapping);

    *sectors = pit_sectors_in_block(info.data, (int)offset + PIT_FIRST_LBA, (int)count);
    return check_statuses(sectors, error) ? g_steal_pointer(&owner) : NULL;
}

guint gst_cd_count_consumers(GstPad *source_pad)
{
    g_autoptr(GstQuery) query = gst_query_new_custom(
        GST_QUERY_CUSTOM, gst_structure_new(CONSUMERS_QUERY, "count", G_TYPE_UINT, 0, NULL));
    guint count = 0;

    gst_pad_peer_query(source_pad, query);
    gst_structure_get_uint(gst_query_get_structure(query), "count", &count);
    return count;
}

static gboolean is_custom_query(GstQuery *query, const char *name)
{
    const GstStructure *structure = gst_query_get_structure(query);

    return GST_QUERY_TYPE(query) == GST_QUERY_CUSTOM && structure &&
           gst_structure_has_name(structure, name);
}

gboolean gst_cd_query_add_consumer(GstQuery *query)
{
    guint count = 0;

    if (!is_custom_query(query, CONSUMERS_QUERY))
        return FALSE;
    gst_structure_get_uint(gst_query_get_structure(query), "count", &count);
    gst_structure_set(gst_query_writable_structure(query), "count", G_TYPE_UINT, count + 1, NULL);
    return TRUE;
}

gboolean gst_cd_query_keeps_partial(GstPad *source_pad)
{
    g_autoptr(GstQuery) query =
        gst_query_new_custom(GST_QUERY_CUSTOM, gst_structure_new_empty(PARTIAL_QUERY));

    return gst_pad_peer_query(source_pad, query);
}

gboolean gst_cd_query_is_keeps_partial(GstQuery *query)
{
    return is_custom_query(query, PARTIAL_QUERY);
}

GstEvent *gst_cd_tracks_event_new(const PitTrackSet *tracks)
{
    g_autofree char *numbers = pit_track_set_to_string(tracks);

    return gst_event_new_custom(
        GST_EVENT_CUSTOM_UPSTREAM,
        gst_structure_new(TRACKS_EVENT, "numbers", G_TYPE_STRING, numbers, NULL));
}

gboolean gst_cd_event_parse_tracks(GstEvent *event, PitTrackSet *tracks)
{
    return GST_EVENT_TYPE(event) == GST_EVENT_CUSTOM_UPSTREAM &&
           gst_event_has_name(event, TRACKS_EVENT) &&
           pit_track_set_parse(tracks,
                               gst_structure_get_string(gst_event_get_structure(event), "numbers"),
                               NULL, NULL);
}

static int lba_of(guint64 offset)
{
    return offset > G_MAXINT ? G_MAXINT : (int)offset + PIT_FIRST_LBA;
}

GstEvent *gst_cd_skip_event_new(guint64 offset, guint64 stop)
{
    return gst_event_new_custom(GST_EVENT_CUSTOM_UPSTREAM,
                                gst_structure_new(SKIP_EVENT, "lba", G_TYPE_INT, lba_of(offset),
                                                  "stop", G_TYPE_INT, lba_of(stop), NULL));
}

gboolean gst_cd_event_parse_skip(GstEvent *event, int *lba, int *stop)
{
    return GST_EVENT_TYPE(event) == GST_EVENT_CUSTOM_UPSTREAM &&
           gst_event_has_name(event, SKIP_EVENT) &&
           gst_structure_get(gst_event_get_structure(event), "lba", G_TYPE_INT, lba, "stop",
                             G_TYPE_INT, stop, NULL);
}

char **gst_cd_query_source_files(GstPad *sink_pad, GArray **layouts)
{
    g_autoptr(GstQuery) query =
        gst_query_new_custom(GST_QUERY_CUSTOM, gst_structure_new_empty(FILES_QUERY));
    char **paths = NULL;

    if (gst_pad_peer_query(sink_pad, query))
        gst_structure_get(gst_query_get_structure(query), "paths", G_TYPE_STRV, &paths, "layouts",
                          G_TYPE_ARRAY, layouts, NULL);
    return paths;
}

gboolean gst_cd_query_set_source_files(GstQuery *query, const PitReader *reader)
{
    if (!is_custom_query(query, FILES_QUERY))
        return FALSE;

    g_autoptr(GArray) layouts = pit_reader_get_layouts(reader);
    gst_structure_set(gst_query_writable_structure(query), "paths", G_TYPE_STRV,
                      reader->paths->pdata, "layouts", G_TYPE_ARRAY, layouts, NULL);
    return TRUE;
}
