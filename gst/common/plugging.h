/* An element's task starts while decodebin or parsebin is still plugging it. Until they are done,
 * they drop its errors, take a flush for its failure, and may not have linked its source pad. */
#pragma once

#include <gst/gst.h>

/* Returns at once anywhere else, and when `cancel` is set. `source` has no caps yet. */
void gst_pit_wait_until_plugged(GstPad *source, const gint *cancel);
/* Whether it was plugged for a GstDiscoverer, which only describes a file. */
gboolean gst_pit_is_being_discovered(GstElement *element);
