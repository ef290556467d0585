/* What the class of every element says of itself, and its debug category. */
#pragma once

#include <gst/gst.h>

#define GST_PIT_UNUSED_PAD "unused"

/* All strings but the caps must be static. Caps are NULL where there is no such pad. */
typedef struct {
    const char *factory; /* which names the debug category too */
    const char *name, *klass, *description;
    const char *sink_caps, *source_caps;
    gboolean is_container; /* then it must signal that it has no more pads */
} GstPitElementInfo;

void gst_pit_class_describe(gpointer element_class, const GstPitElementInfo *info);
/* Makes the pad "sink" or "src" from the class's template. It is not yet added. */
GstPad *gst_pit_pad_new(gpointer element, const char *name);

/* Code that elements share logs under the category of the one that it works for. */
GstDebugCategory *gst_pit_category(gpointer element);

#define GST_PIT_INFO(element, ...)                                                                 \
    GST_CAT_INFO_OBJECT(gst_pit_category(element), element, __VA_ARGS__)
#define GST_PIT_DEBUG(element, ...)                                                                \
    GST_CAT_DEBUG_OBJECT(gst_pit_category(element), element, __VA_ARGS__)
#define GST_PIT_LOG(element, ...)                                                                  \
    GST_CAT_LOG_OBJECT(gst_pit_category(element), element, __VA_ARGS__)
