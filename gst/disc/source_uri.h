/* odi:// URIs: a path, or none for the first drive, and perhaps the track to play. */
#pragma once

#include <glib.h>

/* `*device` is NULL for the first drive, and `*track` PIT_PLAY_ALL if none is named. */
gboolean gst_odi_uri_parse(const char *uri, char **device, int *track, GError **error);
char *gst_odi_uri_format(const char *device, int track);
