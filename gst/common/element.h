/* What the class of every element says of itself. */
#pragma once

#include <gst/gst.h>

/* The strings must be static. Caps are NULL where there is no such pad. */
typedef struct {
    const char *name, *klass, *description;
    const char *sink_caps, *source_caps;
} GstPitElementInfo;

void gst_pit_class_describe(gpointer element_class, const GstPitElementInfo *info);
/* Makes the pad "sink" or "src" from the class's template. It is not yet added. */
GstPad *gst_pit_pad_new(gpointer element, const char *name);
