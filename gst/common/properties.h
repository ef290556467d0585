/* Properties that are plain members of a settings struct, described by a table. */
#pragma once

#include <gst/gst.h>

#define GST_PIT_PROPERTY_FLAGS (G_PARAM_READWRITE | GST_PARAM_MUTABLE_READY)

/* The member is a `char *` for G_TYPE_STRING, and otherwise the size of an int. A table ends with
 * a row of zeros, and a property's id is its place in it plus one. */
typedef struct {
    const char *name, *blurb;
    GType type;
    glong offset;
    int lowest, highest;      /* for G_TYPE_INT */
    GType (*enum_type)(void); /* for G_TYPE_ENUM */
} GstPitProperty;

/* The defaults are what `defaults` holds. */
void gst_pit_properties_install(GObjectClass *klass, const GstPitProperty *table,
                                gconstpointer defaults);
/* The same for members of the instance itself, which it then also sets, gets and frees. */
void gst_pit_properties_bind(GObjectClass *klass, const GstPitProperty *table,
                             gconstpointer defaults);
void gst_pit_properties_clear(const GstPitProperty *table, gpointer settings);
void gst_pit_member_set(gpointer member, const GValue *value);
void gst_pit_member_get(gconstpointer member, GValue *value);
