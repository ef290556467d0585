/* A sector stream as a PitReader. */
#pragma once

#include "cd/reader.h"
#include "common/input.h"

/* `input` expects sectors, and outlives the result. Where the stream ends early, reading fails
 * with PIT_ERROR_NOT_FOUND. */
PitReader *gst_cd_stream_reader_new(GstInput *input, const GstCaps *caps, GError **error);
