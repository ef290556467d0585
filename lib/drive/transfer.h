/* Reads any range of sectors once, whatever it takes: it splits commands at failures and at
 * changes of track type, and makes up for the drive's quirks. */
#pragma once

#include "drive/probe.h"

/* Some quirks need a few sectors more than were asked for: this many after, or one before. */
#define PIT_TRANSFER_OVERSHOOT 2

typedef enum {
    PIT_READ_OK,
    PIT_READ_SUSPECT, /* the drive sent the sector, but reported it bad */
    PIT_READ_FAILED,
} PitReadOutcome;

/* One sector as the drive addresses it: audio is still off by the read offset. */
typedef struct {
    int lba;
    PitReadOutcome outcome;
    gboolean is_audio;
    const guint8 *data;
    const guint8 *c2;         /* NULL if not known */
    const guint8 *subchannel; /* planar, and perhaps a neighbour's; NULL if not known */
} PitRead;

typedef void (*PitReadFunc)(gpointer user_data, const PitRead *read);

typedef enum {
    PIT_WANT_SUBCHANNEL,
    PIT_WANT_C2,
} PitWant;

typedef struct {
    PitReadCd reply;
    const PitDisc *disc;
    PitAbilities abilities[2]; /* for data, then audio */
    gboolean late_c2;          /* C2 comes with the next sector, as from a Plextor */
    gsize size_limit, proven_size;
} PitTransfer;

/* Probes the drive. `disc` must outlive the transfer. */
void pit_transfer_init(PitTransfer *transfer, PitMmc *mmc, const PitDisc *disc);

/* Calls `deliver` for each sector in order, unless the drive's error gets latched. `want` decides
 * for a drive that cannot give both. */
void pit_transfer_read(PitTransfer *transfer, int lba, int count, PitWant want, PitReadFunc deliver,
                       gpointer user_data);
/* Reads with a single command and no second try, only to fill the drive's cache. Returns how many
 * sectors that covered, negated if it failed. */
int pit_transfer_touch(PitTransfer *transfer, int lba, int count);

/* What the TOC, and any pregaps found so far, lead one to expect. */
gboolean pit_transfer_expects_audio(const PitTransfer *transfer, int lba);
/* Whether only reading the sector can tell if it is audio or data. */
gboolean pit_transfer_may_be_either(const PitTransfer *transfer, int lba);
