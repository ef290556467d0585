/* One read of one sector, as the drive addresses it: audio is still off by the read offset. */
#pragma once

#include "cd/repair.h"

typedef enum {
    PIT_READ_OK,
    PIT_READ_SUSPECT, /* the drive sent the sector, but reported it bad */
    PIT_READ_FAILED,
    PIT_READ_SKIPPED, /* it lies inside a stretch of damage, and has not been tried */
} PitReadOutcome;

/* Where a sector's C2 flags may be: with it, or 294 or 295 bytes later in the stream of flags. */
typedef enum {
    PIT_C2_PROMPT,
    PIT_C2_LATE_294,
    PIT_C2_LATE_295,
    PIT_C2_PLACES,
} PitC2Place;

typedef struct {
    int lba;
    PitReadOutcome outcome;
    gboolean is_audio, is_beyond_tracks;
    const guint8 *data;
    const guint8 *subchannel; /* planar, and perhaps a neighbour's; NULL if not known */
    const guint8 *c2;         /* all the flags that may mean this sector; NULL if not known */
    gboolean has_all_flags;   /* no place where they may be has gone unseen */
    gboolean lacks_c2;        /* the drive has flags to give, but this read came without them */
    /* The flags in each place, whatever the drive's timing; NULL if there is none at all. */
    const guint8 (*c2_places)[PIT_C2_SIZE];
} PitRead;

typedef void (*PitReadFunc)(gpointer user_data, const PitRead *read);
