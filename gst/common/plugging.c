#include "common/plugging.h"

#include "base/error.h"

#define POLL_INTERVAL (G_TIME_SPAN_MILLISECOND / 5)
/* Only for a version of GStreamer that plugs in some other way. */
#define PATIENCE (5 * G_TIME_SPAN_SECOND)

static gboolean is_autoplugged(GstElement *element)
{
    g_autoptr(GstObject) bin = gst_element_get_parent(element);

    return bin && (g_str_equal(G_OBJECT_TYPE_NAME(bin), "GstDecodeBin") ||
                   g_str_equal(G_OBJECT_TYPE_NAME(bin), "GstParseBin"));
}

/* Neither signals that it is done. In connect_pad() of gstdecodebin2.c and gstparsebin.c, the last
 * things that they do are to unlock the element's state, and to watch the pad's caps. */
static gboolean is_plugged(GstPad *source)
{
    return !gst_element_is_locked_state(GST_PAD_PARENT(source)) &&
           g_signal_has_handler_pending(source, g_signal_lookup("notify", G_TYPE_OBJECT),
                                        g_quark_from_static_string("caps"), TRUE);
}

/* playbin3 1.22 stalls if data reaches it before the call that starts it has returned. */
static gboolean is_changing_state(GstObject *object)
{
    g_autoptr(GstObject) top = gst_object_ref(object);

    for (GstObject *parent; (parent = gst_object_get_parent(top)); top = parent)
        gst_object_unref(top);
    if (!GST_STATE_TRYLOCK(top))
        return TRUE;
    GST_STATE_UNLOCK(top);
    return FALSE;
}

void gst_pit_wait_until_plugged(GstPad *source, const gint *cancel)
{
    const gint64 limit = g_get_monotonic_time() + PATIENCE;

    if (!is_autoplugged(GST_PAD_PARENT(source)))
        return;
    while ((!is_plugged(source) || is_changing_state(GST_OBJECT(source))) &&
           pit_check_cancel(cancel, NULL) && g_get_monotonic_time() < limit)
        g_usleep(POLL_INTERVAL);
}

gboolean gst_pit_is_being_discovered(GstElement *element)
{
    g_autoptr(GstObject) decoder = gst_element_get_parent(element);
    g_autoptr(GstObject) source = decoder ? gst_object_get_parent(decoder) : NULL;
    g_autofree char *name = source ? gst_object_get_name(source) : NULL;

    return g_strcmp0(name, "discoverer-uri") == 0;
}
