/* What oggdemux does not tell the element that it feeds. It ends each link of a chain with a plain
 * EOS, so only its pads show that more follows. */
#pragma once

#include <gst/gst.h>

/* Start with zeros. */
typedef struct {
    gboolean is_tagged_ogg, is_chain;
    GstPad *pad; /* oggdemux's that feeds us, or NULL if it is not upstream */
    guint pads;  /* how many it had at first */
} GstOggWatch;

/* For every event that arrives. */
void gst_ogg_watch_event(GstOggWatch *watch, GstEvent *event);
/* At the first buffer. It warns of the streams that are left out. */
void gst_ogg_watch_start(GstOggWatch *watch, GstPad *sink);
/* At the end of our stream. */
gboolean gst_ogg_watch_has_next_link(const GstOggWatch *watch);
void gst_ogg_watch_rewind(GstOggWatch *watch);
