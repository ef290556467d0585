/* odisrc's properties, and the reader that they lead to. */
#pragma once

#include <glib-object.h>

#include "drive/options.h"
#include "image/formats.h"

typedef struct {
    char *device, *refine, *drive_table, *trace, *encoding;
    PitDriveOptions drive;
    PitOpenOptions image;
} GstOdiSrcSettings;

void gst_odi_src_settings_install(GObjectClass *klass);
void gst_odi_src_settings_init(GstOdiSrcSettings *settings);
void gst_odi_src_settings_clear(GstOdiSrcSettings *settings);
void gst_odi_src_settings_set(GstOdiSrcSettings *settings, guint id, const GValue *value);
void gst_odi_src_settings_get(GstOdiSrcSettings *settings, guint id, GValue *value);

gboolean gst_odi_src_settings_name_drive(const GstOdiSrcSettings *settings);
PitReader *gst_odi_src_settings_open(const GstOdiSrcSettings *settings, GError **error);
