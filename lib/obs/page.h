/* The bit-packed headers of OptimizedObs: the first page, and the header of every other. */
#pragma once

#include "base/bits.h"

enum {
    PIT_OBS_CONTINUED = 8,
    PIT_OBS_PARTIAL = 4,
    PIT_OBS_FIRST = 2,
    PIT_OBS_LAST = 1,

    PIT_OBS_MAX_CHANNELS = 7,
    PIT_OBS_MAX_PIECES = 255,
    PIT_OBS_MAX_HEADER = 492,
    PIT_OBS_HEADER_ROOM = PIT_OBS_MAX_HEADER + PIT_BITS_PADDING,
    PIT_OBS_SIGNATURE_SIZE = 48,
    PIT_OBS_SETUP_ID_MASK = 0x3f,
};

typedef struct {
    int version, channels, rate;
    int short_block, long_block; /* as powers of two */
    guint64 length;              /* in samples; 0 where the stream does not say */
} PitObsInfo;

/* A piece is a packet, or the part of one that lies on this page. */
typedef struct {
    int version, flags, count;
    guint64 granule;
    gsize header_size;
    guint16 sizes[PIT_OBS_MAX_PIECES];
} PitObsPage;

/* Both return what is wrong, or NULL. They take bytes past `size` as zeros, so the caller checks
 * `header_size` first. The first page has no pieces. */
const char *pit_obs_parse_first_page(const guint8 *bytes, gsize size, PitObsPage *page,
                                     PitObsInfo *info);
const char *pit_obs_parse_page(const guint8 *bytes, gsize size, const PitObsPage *previous,
                               PitObsPage *page);

/* Whether a stream starts here. The format has no magic number, so this checks two pages. */
gboolean pit_obs_has_signature(const guint8 *bytes, gsize size);

/* Fails, naming the value, for a stream that the first page cannot describe. */
gboolean pit_obs_check_info(const PitObsInfo *info, GError **error);
/* Whether engines that know version 1 would read another rate from this stream. */
gboolean pit_obs_rate_is_ambiguous(const PitObsInfo *info);

/* Both return the size. `out` holds PIT_OBS_HEADER_ROOM bytes. */
gsize pit_obs_build_first_page(const PitObsInfo *info, guint8 *out);
gsize pit_obs_build_page(const PitObsPage *page, guint8 *out);
