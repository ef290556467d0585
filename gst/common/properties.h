/* An element's properties, made from sets of options. The element's values are a PitOptions. */
#pragma once

#include <gst/gst.h>

#include "base/options.h"

/* `names` is as for pit_option_is_among(). The class may then put its own set_property() in. */
void gst_pit_class_add_options(gpointer element_class, const PitOptionSet *set, const char *names);

/* These two need the object lock. */
const PitOptions *gst_pit_get_options(gpointer element);
void gst_pit_set_option(gpointer element, GParamSpec *spec, const GValue *value);

PitOptions *gst_pit_copy_options(gpointer element);
