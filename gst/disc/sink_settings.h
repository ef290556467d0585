/* discsink's properties. */
#pragma once

#include <glib-object.h>

#include "image/writer.h"

typedef struct {
    char *location, *format, *track_numbers, *codecs;
    PitWriteOptions options;
} GstDiscSinkSettings;

void gst_disc_sink_settings_install(GObjectClass *klass);
void gst_disc_sink_settings_init(GstDiscSinkSettings *settings);
void gst_disc_sink_settings_clear(GstDiscSinkSettings *settings);
void gst_disc_sink_settings_set(GstDiscSinkSettings *settings, guint id, const GValue *value);
void gst_disc_sink_settings_get(const GstDiscSinkSettings *settings, guint id, GValue *value);
