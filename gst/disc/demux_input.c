#include "disc/demux_input.h"

#include "base/error.h"
#include "base/file.h"
#include "common/messages.h"
#include "disc/push_input.h"
#include "disc/sector_stream.h"
#include "image/odi/reader.h"

typedef enum {
    UNDECIDED,
    PULLED,
    SOUGHT,
    SPOOLED,
    SECTORS,
} Mode;

struct GstDemuxInput {
    GstPad *sink;
    gboolean no_ranges;    /* an HTTP server did not offer them */
    GstFlowReturn verdict; /* on the reading thread's last failure */
    PitFile *spool;

    GMutex lock;
    GCond changed;
    Mode mode;
    GstPushInput *pushed; /* set along with SOUGHT and SECTORS */
    GstCaps *caps;
    guint64 size;
    gboolean ended, aborted, interrupted, shut;
};

typedef struct {
    PitSource source;
    GstDemuxInput *input;
} InputSource;

typedef struct {
    PitReader reader;
    GstDemuxInput *input;
} InputReader;

GstDemuxInput *gst_demux_input_new(GstPad *sink, gboolean pull)
{
    GstDemuxInput *input = g_new0(GstDemuxInput, 1);

    input->sink = sink;
    input->mode = pull ? PULLED : UNDECIDED;
    g_mutex_init(&input->lock);
    g_cond_init(&input->changed);
    return input;
}

void gst_demux_input_free(GstDemuxInput *input)
{
    g_clear_pointer(&input->pushed, gst_push_input_free);
    g_clear_pointer(&input->spool, pit_file_free);
    gst_clear_caps(&input->caps);
    g_cond_clear(&input->changed);
    g_mutex_clear(&input->lock);
    g_free(input);
}

static void decide(GstDemuxInput *input, Mode mode, GstFormat format)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&input->lock);

    input->mode = mode;
    if (mode != SPOOLED) {
        input->pushed = gst_push_input_new(input->sink, format);
        gst_push_input_interrupt(input->pushed, input->interrupted);
        if (input->shut)
            gst_push_input_shut(input->pushed);
    }
    g_cond_broadcast(&input->changed);
}

/* Sets a flag, and returns the pushed stream if there is one yet. */
static GstPushInput *announce(GstDemuxInput *input, gboolean *flag, gboolean value)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&input->lock);

    if (flag)
        *flag = value;
    g_cond_broadcast(&input->changed);
    return input->pushed;
}

static gboolean query_size(GstDemuxInput *input)
{
    gint64 size = 0;

    if (!gst_pad_peer_query_duration(input->sink, GST_FORMAT_BYTES, &size) || size < 0)
        return FALSE;
    input->size = (guint64)size;
    return TRUE;
}

static gboolean can_seek(GstDemuxInput *input)
{
    g_autoptr(GstQuery) query = gst_query_new_seeking(GST_FORMAT_BYTES);
    gboolean seekable = FALSE;

    if (!input->no_ranges && gst_pad_peer_query(input->sink, query))
        gst_query_parse_seeking(query, NULL, &seekable, NULL, NULL);
    return seekable && query_size(input) && input->size > 0;
}

static gboolean spool(GstDemuxInput *input, GstBuffer *buffer, GError **error)
{
    GstMapInfo map;

    if (!input->spool && !(input->spool = pit_file_create_spool(error)))
        return FALSE;
    if (!gst_buffer_map(buffer, &map, GST_MAP_READ))
        return PIT_FAIL(error, IO, "cannot map an input buffer");

    const gboolean ok = pit_file_append(input->spool, map.data, map.size, error);
    gst_buffer_unmap(buffer, &map);
    return ok;
}

GstFlowReturn gst_demux_input_chain(GstDemuxInput *input, GstBuffer *buffer)
{
    g_autoptr(GstBuffer) owned = buffer;
    g_autoptr(GError) error = NULL;

    if (input->mode == UNDECIDED)
        decide(input, can_seek(input) ? SOUGHT : SPOOLED, GST_FORMAT_BYTES);
    if (input->pushed)
        return gst_push_input_chain(input->pushed, g_steal_pointer(&owned));
    if (spool(input, owned, &error))
        return GST_FLOW_OK;
    gst_pit_post_error(GST_PAD_PARENT(input->sink), error);
    announce(input, &input->aborted, TRUE);
    return GST_FLOW_ERROR;
}

static gboolean offers_no_ranges(GQuark name, const GValue *value, G_GNUC_UNUSED gpointer unused)
{
    return g_ascii_strcasecmp(g_quark_to_string(name), "Accept-Ranges") != 0 ||
           !G_VALUE_HOLDS_STRING(value) || g_strcmp0(g_value_get_string(value), "bytes") != 0;
}

/* souphttpsrc claims to seek until a server has refused, and that refusal is fatal. */
static void note_http_headers(GstDemuxInput *input, GstEvent *event)
{
    const GValue *headers =
        gst_structure_get_value(gst_event_get_structure(event), "response-headers");

    if (input->mode == UNDECIDED && headers && GST_VALUE_HOLDS_STRUCTURE(headers))
        input->no_ranges =
            gst_structure_foreach(gst_value_get_structure(headers), offers_no_ranges, NULL);
}

static void note_caps(GstDemuxInput *input, GstEvent *event)
{
    GstCaps *caps = NULL;

    gst_event_parse_caps(event, &caps);
    if (input->mode == UNDECIDED &&
        gst_structure_has_name(gst_caps_get_structure(caps, 0), GST_CD_SECTORS_CAPS)) {
        input->caps = gst_caps_ref(caps);
        decide(input, SECTORS, gst_cd_sector_format());
    }
}

gboolean gst_demux_input_event(GstDemuxInput *input, GstEvent *event)
{
    const GstEventType type = GST_EVENT_TYPE(event);

    if (type == GST_EVENT_CAPS)
        note_caps(input, event);
    else if (type == GST_EVENT_EOS)
        announce(input, &input->ended, TRUE);
    else if (gst_cd_event_is_aborted(event))
        announce(input, &input->aborted, TRUE);
    else if (type == GST_EVENT_CUSTOM_DOWNSTREAM_STICKY &&
             gst_event_has_name(event, "http-headers"))
        note_http_headers(input, event);
    /* A pipe that is flushed starts again. */
    else if (type == GST_EVENT_FLUSH_STOP && !input->ended)
        g_clear_pointer(&input->spool, pit_file_free);

    GstPushInput *pushed = announce(input, NULL, FALSE);
    return pushed ? gst_push_input_event(pushed, event)
                  : type != GST_EVENT_FLUSH_START && type != GST_EVENT_FLUSH_STOP;
}

void gst_demux_input_interrupt(GstDemuxInput *input, gboolean interrupted)
{
    GstPushInput *pushed = announce(input, &input->interrupted, interrupted);

    if (pushed)
        gst_push_input_interrupt(pushed, interrupted);
}

void gst_demux_input_rest(GstDemuxInput *input)
{
    GstPushInput *pushed = announce(input, NULL, FALSE);

    if (pushed)
        gst_push_input_rest(pushed);
}

void gst_demux_input_shut(GstDemuxInput *input)
{
    GstPushInput *pushed = announce(input, &input->shut, TRUE);

    if (pushed)
        gst_push_input_shut(pushed);
}

static gboolean fail_ended(const PitSource *source, guint64 offset, GError **error)
{
    return PIT_FAIL(error, CORRUPT, "%s: the file is truncated: it ends at byte %" G_GUINT64_FORMAT,
                    source->name, offset);
}

static gboolean pull_bytes(PitSource *source, guint64 offset, guint8 *into, gsize size,
                           GError **error)
{
    GstDemuxInput *input = ((InputSource *)source)->input;

    for (gsize done = 0, got = 0; done < size; done += got) {
        /* Upstream fills our memory, which saves a copy. */
        g_autoptr(GstBuffer) ours =
            gst_buffer_new_wrapped_full(0, into + done, size - done, 0, size - done, NULL, NULL);
        GstBuffer *filled = ours;
        const GstFlowReturn flow =
            gst_pad_pull_range(input->sink, offset + done, (guint)(size - done), &filled);

        got = flow == GST_FLOW_OK ? gst_buffer_get_size(filled) : 0;
        if (flow == GST_FLOW_OK && filled != ours) {
            got = gst_buffer_extract(filled, 0, into + done, size - done);
            gst_buffer_unref(filled);
        }
        if (flow == GST_FLOW_FLUSHING || flow == GST_FLOW_ERROR)
            input->verdict = flow;
        if (got == 0)
            return fail_ended(source, offset + done, error);
    }
    return TRUE;
}

static gboolean fetch_bytes(PitSource *source, guint64 offset, guint8 *into, gsize size,
                            GError **error)
{
    GstDemuxInput *input = ((InputSource *)source)->input;

    for (gsize done = 0; done < size;) {
        g_autoptr(GstBuffer) buffer =
            gst_push_input_fetch(input->pushed, offset + done, G_MAXUINT64, error);

        if (!buffer)
            return *error ? FALSE : fail_ended(source, offset + done, error);
        done += gst_buffer_extract(buffer, offset + done - GST_BUFFER_OFFSET(buffer), into + done,
                                   size - done);
    }
    return TRUE;
}

static gboolean fetch_sectors(PitReader *reader, const PitSectors *wanted,
                              G_GNUC_UNUSED GByteArray *packed, GError **error)
{
    GstDemuxInput *input = ((InputReader *)reader)->input;
    const guint64 stop = reader->wanted_end >= pit_disc_lead_out(reader->disc)
                             ? G_MAXUINT64
                             : (guint64)(reader->wanted_end - PIT_FIRST_LBA);

    for (int lba = wanted->lba; lba < wanted->lba + wanted->count;) {
        g_autoptr(GstBuffer) buffer =
            gst_push_input_fetch(input->pushed, (guint64)(lba - PIT_FIRST_LBA), stop, error);
        PitSectors got;

        if (!buffer && !*error) {
            input->verdict = GST_FLOW_EOS;
            return PIT_FAIL(error, CORRUPT, "the stream ended early, at LBA %d", lba);
        }
        g_autoptr(GBytes) owner =
            buffer ? gst_cd_sectors_buffer_map(buffer, reader->disc, &got, error) : NULL;
        if (!owner)
            return FALSE;
        pit_sectors_copy(wanted, &got);
        lba = got.lba + got.count;
    }
    return TRUE;
}

static char *name_input(GstDemuxInput *input)
{
    g_autoptr(GstQuery) query = gst_query_new_uri();
    g_autofree char *uri = NULL;

    if (gst_pad_peer_query(input->sink, query))
        gst_query_parse_uri(query, &uri);
    char *path = uri ? g_filename_from_uri(uri, NULL, NULL) : NULL;
    return path ? path : g_strdup(uri ? uri : "input");
}

static PitSource *open_bytes(GstDemuxInput *input, const char *name, GError **error)
{
    static const PitSourceClass pulled = { pull_bytes, NULL }, sought = { fetch_bytes, NULL };

    if (input->mode == SPOOLED && input->spool)
        return pit_file_reread(input->spool, name, error);
    if (input->mode == PULLED && !query_size(input)) {
        g_set_error(error, PIT_ERROR, PIT_ERROR_IO, "%s: cannot find out its size", name);
        return NULL;
    }
    InputSource *source = pit_source_new(sizeof *source, input->mode == PULLED ? &pulled : &sought,
                                         name, input->size);
    source->input = input;
    return &source->source;
}

static PitReader *open_sectors(GstDemuxInput *input, const char *name, GError **error)
{
    static const PitReaderClass klass = { fetch_sectors, NULL, NULL };
    g_autoptr(PitReader) reader = pit_reader_new(sizeof(InputReader), &klass, "sectors", name);

    ((InputReader *)reader)->input = input;
    reader->disc = gst_cd_sectors_caps_get_disc(input->caps, error);
    return reader->disc ? g_steal_pointer(&reader) : NULL;
}

static gboolean wait_until_ready(GstDemuxInput *input, GError **error)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&input->lock);

    while (!input->interrupted && !input->shut && !input->aborted) {
        if (input->ended || (input->mode != UNDECIDED && input->mode != SPOOLED))
            return TRUE;
        g_cond_wait(&input->changed, &input->lock);
    }
    return PIT_FAIL(error, CANCELLED, "interrupted");
}

PitReader *gst_demux_input_open(GstDemuxInput *input, GError **error)
{
    if (!wait_until_ready(input, error))
        return NULL;

    g_autofree char *name = name_input(input);
    if (input->mode == SECTORS)
        return open_sectors(input, name, error);

    g_autoptr(PitSource) source = open_bytes(input, name, error);
    return source ? pit_odi_open(source, error) : NULL;
}

GstFlowReturn gst_demux_input_blame(GstDemuxInput *input, const GError *error)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&input->lock);
    const GstFlowReturn verdict = input->verdict;

    input->verdict = GST_FLOW_OK;
    if (input->aborted)
        return GST_FLOW_ERROR;
    return g_error_matches(error, PIT_ERROR, PIT_ERROR_CANCELLED) ? GST_FLOW_FLUSHING : verdict;
}
