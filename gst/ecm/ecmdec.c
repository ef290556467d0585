/* ecmdec unpacks ECM.
 *
 *   gst-launch-1.0 filesrc location=game.bin.ecm ! ecmdec ! filesink location=game.bin
 */
#include "ecm/elements.h"

#include <gst/base/gsttypefindhelper.h>

#include "base/error.h"
#include "base/recycler.h"
#include "codec/ecm_reader.h"
#include "common/driver.h"
#include "common/ending.h"
#include "common/messages.h"

#define BLOCK_SIZE    (256 << 10)
#define TYPEFIND_SIZE (16 << 10)

struct _GstEcmDec {
    GstDriver driver;
    PitRecycler *blocks;
    GstBuffer *first; /* decoded to find its type, and not yet pushed */

    /* A duration query walks through the file from the caller's thread. */
    GMutex reading;
    PitEcmReader *reader;
    guint64 checked; /* all before it has been decoded, and so is in the reader's checksum */
    gboolean is_sound;
};

G_DEFINE_TYPE(GstEcmDec, gst_ecm_dec, GST_TYPE_ELEMENT)

/* Called with the lock held. */
static gssize read_block(GstEcmDec *dec, guint64 offset, guint8 *block, gsize size, GError **error)
{
    const gssize got = pit_ecm_reader_read(dec->reader, offset, block, size, error);

    if (got >= 0 && offset <= dec->checked) {
        dec->checked = MAX(dec->checked, offset + (guint64)got);
        dec->is_sound |= (gsize)got < size;
    }
    return got;
}

/* An empty buffer is the end. */
static GstBuffer *decode(GstEcmDec *dec, guint64 offset, gsize size, GError **error)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&dec->reading);
    guint8 *block = pit_recycler_take(dec->blocks);
    const gssize got = read_block(dec, offset, block, size, error);

    if (got >= 0)
        return gst_buffer_new_wrapped_full(0, block, BLOCK_SIZE, 0, (gsize)got, block,
                                           pit_block_release);
    pit_block_release(block);
    return NULL;
}

/* Decodes what seeks or an early end have left out. The lock is let go between blocks. */
static gboolean complete_checksum(GstEcmDec *dec, const gint *cancel, GError **error)
{
    g_autofree guint8 *block = g_malloc(BLOCK_SIZE);

    while (pit_check_cancel(cancel, error)) {
        g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&dec->reading);

        if (!dec->reader || dec->is_sound)
            return TRUE;
        if (read_block(dec, dec->checked, block, BLOCK_SIZE, error) < 0)
            return FALSE;
    }
    return FALSE;
}

/* decodebin does not look at our output itself. */
static GstCaps *find_type(GstEcmDec *dec)
{
    GstTypeFindProbability probability = GST_TYPE_FIND_NONE;
    g_autoptr(GstCaps) caps =
        gst_buffer_get_size(dec->first) > 0
            ? gst_type_find_helper_for_buffer(GST_OBJECT(dec), dec->first, &probability)
            : NULL;

    return probability >= GST_TYPE_FIND_LIKELY &&
                   gst_pad_peer_query_accept_caps(dec->driver.source, caps)
               ? g_steal_pointer(&caps)
               : gst_caps_new_empty_simple("application/octet-stream");
}

static GstCaps *open_stream(GstDriver *driver, G_GNUC_UNUSED guint64 *duration, GError **error)
{
    GstEcmDec *dec = GST_ECM_DEC(driver);
    g_autofree char *name = gst_input_name(driver->input);

    g_mutex_lock(&dec->reading);
    dec->reader = pit_ecm_reader_new(gst_input_read, driver->input, name);
    g_mutex_unlock(&dec->reading);
    dec->first = decode(dec, 0, TYPEFIND_SIZE, error);
    return dec->first ? find_type(dec) : NULL;
}

static void close_stream(GstDriver *driver)
{
    GstEcmDec *dec = GST_ECM_DEC(driver);
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&dec->reading);

    gst_clear_buffer(&dec->first);
    g_clear_pointer(&dec->reader, pit_ecm_reader_free);
    dec->checked = 0;
    dec->is_sound = FALSE;
}

static GstFlowReturn step(GstDriver *driver, GError **error)
{
    GstEcmDec *dec = GST_ECM_DEC(driver);
    const GstSegment *segment = &driver->segment;
    const gsize wanted = MIN(segment->stop - segment->position, BLOCK_SIZE);

    gst_driver_start_segment(driver);

    g_autoptr(GstBuffer) buffer = g_steal_pointer(&dec->first);
    if (segment->position > 0 || wanted < TYPEFIND_SIZE)
        gst_clear_buffer(&buffer);
    if (!buffer && !(buffer = decode(dec, segment->position, wanted, error)))
        return GST_FLOW_ERROR;
    if (gst_buffer_get_size(buffer) > 0) {
        const GstFlowReturn flow = gst_driver_push_bytes(driver, g_steal_pointer(&buffer));

        if (flow != GST_FLOW_EOS)
            return flow;
    } else if (wanted > 0 && pit_ecm_reader_has_trailing_bytes(dec->reader)) {
        gst_pit_post_warning(dec, FALSE, "bytes follow the end of the ECM data, and are ignored");
    }
    return complete_checksum(dec, gst_input_get_cancel(driver->input), error) ? GST_FLOW_EOS
                                                                              : GST_FLOW_ERROR;
}

static gboolean convert(G_GNUC_UNUSED GstDriver *driver, GstFormat from, gint64 value, GstFormat to,
                        gint64 *result)
{
    *result = value;
    return from == to;
}

/* -1 if the input cannot seek. */
static gint64 find_size(GstEcmDec *dec)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&dec->reading);
    guint64 size = 0;

    if (!dec->reader || !gst_input_can_seek(dec->driver.input) ||
        !pit_ecm_reader_get_size(dec->reader, &size, NULL))
        return -1;
    GST_OBJECT_LOCK(dec);
    dec->driver.segment.duration = size;
    GST_OBJECT_UNLOCK(dec);
    return (gint64)size;
}

/* A pipe is read only by the task, and in order. If our own input is stopped, there is no verdict.
 */
static void answer_for_checksum(GstEcmDec *dec, GstChecksumQuestion *question)
{
    if (find_size(dec) >= 0 && !complete_checksum(dec, question->cancel, &question->error) &&
        g_error_matches(question->error, PIT_ERROR, PIT_ERROR_CANCELLED) &&
        pit_check_cancel(question->cancel, NULL))
        g_clear_error(&question->error);
}

static gboolean source_event(GstPad *pad, GstObject *parent, GstEvent *event)
{
    GstSeekType start = GST_SEEK_TYPE_NONE, stop = GST_SEEK_TYPE_NONE;

    if (GST_EVENT_TYPE(event) == GST_EVENT_SEEK)
        gst_event_parse_seek(event, NULL, NULL, NULL, &start, NULL, &stop, NULL);
    if (start == GST_SEEK_TYPE_END || stop == GST_SEEK_TYPE_END)
        find_size(GST_ECM_DEC(parent));
    return gst_driver_source_event(pad, parent, event);
}

static gboolean source_query(GstPad *pad, GstObject *parent, GstQuery *query)
{
    GstDriver *driver = (GstDriver *)parent;
    GstFormat format = GST_FORMAT_UNDEFINED;
    gint64 value = -1;
    GstChecksumQuestion *question = gst_pit_query_get_checksum_question(query);

    if (question) {
        answer_for_checksum(GST_ECM_DEC(parent), question);
        return TRUE;
    }
    switch (GST_QUERY_TYPE(query)) {
    case GST_QUERY_DURATION:
        gst_query_parse_duration(query, &format, NULL);
        value = format == GST_FORMAT_BYTES ? find_size(GST_ECM_DEC(parent)) : -1;
        gst_query_set_duration(query, format, value);
        return value >= 0;
    case GST_QUERY_POSITION:
        gst_query_parse_position(query, &format, NULL);
        GST_OBJECT_LOCK(driver);
        gst_query_set_position(query, format, (gint64)driver->segment.position);
        GST_OBJECT_UNLOCK(driver);
        return format == GST_FORMAT_BYTES;
    case GST_QUERY_SEEKING:
        gst_query_parse_seeking(query, &format, NULL, NULL, NULL);
        value = format == GST_FORMAT_BYTES ? find_size(GST_ECM_DEC(parent)) : -1;
        gst_query_set_seeking(query, format, value >= 0, 0, value);
        return TRUE;
    default:
        return gst_driver_source_query(pad, parent, query);
    }
}

static void finalize(GObject *object)
{
    GstEcmDec *dec = GST_ECM_DEC(object);

    pit_recycler_unref(dec->blocks);
    g_mutex_clear(&dec->reading);
    G_OBJECT_CLASS(gst_ecm_dec_parent_class)->finalize(object);
}

static void gst_ecm_dec_class_init(GstEcmDecClass *klass)
{
    /* parsebin stops at a decoder, but what we give may need demuxing. */
    static const GstPitElementInfo info = {
        .factory = "ecmdec",
        .name = "ECM decoder",
        .klass = "Codec/Demuxer",
        .description = "Restores the EDC and ECC that ECM left out",
        .sink_caps = GST_ECM_CAPS,
        .source_caps = "ANY",
    };

    G_OBJECT_CLASS(klass)->finalize = finalize;
    gst_driver_class_init(klass, &info);
}

static void gst_ecm_dec_init(GstEcmDec *dec)
{
    static const GstDriverClass klass = {
        .format = GST_FORMAT_BYTES,
        .need = GST_INPUT_IN_ORDER,
        .open = open_stream,
        .close = close_stream,
        .step = step,
        .convert = convert,
    };

    dec->blocks = pit_recycler_new(BLOCK_SIZE);
    g_mutex_init(&dec->reading);
    gst_driver_init(&dec->driver, &klass);
    gst_pad_set_event_function(dec->driver.source, source_event);
    gst_pad_set_query_function(dec->driver.source, source_query);
}
