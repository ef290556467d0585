/* Queries about an element's place in time, answered from its driver's segment. */
#pragma once

#include "common/driver.h"

/* A source pad's query function, for a driver whose segment is in time. */
gboolean gst_timeline_source_query(GstPad *pad, GstObject *parent, GstQuery *query);
