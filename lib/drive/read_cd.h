/* One READ CD command, and the shapes that its reply can take. */
#pragma once

#include "cd/repair.h"
#include "drive/mmc.h"

#define PIT_MAX_TRANSFER 65536

typedef enum {
    PIT_DRIVE_SUBCHANNEL_NONE,
    PIT_DRIVE_SUBCHANNEL_RAW,
    PIT_DRIVE_SUBCHANNEL_Q,
} PitDriveSubchannel;

/* What is asked for with each sector, and how it arrives. */
typedef struct {
    gboolean c2;
    PitDriveSubchannel subchannel;
    gboolean subchannel_first; /* before C2, against the standard */
    gboolean binary_q;         /* formatted Q is not BCD */
} PitReplyShape;

typedef struct {
    PitMmc *mmc;
    gboolean use_msf; /* READ CD is missing, so READ CD MSF stands in */
    guint32 pattern;
    guint8 bytes[PIT_MAX_TRANSFER];
} PitReadCd;

gsize pit_reply_record_size(PitReplyShape shape);

/* `*whole` is how many sectors arrived in full, which may be fewer than a good result implies,
 * or more than none on a bad one. */
PitMmcResult pit_read_cd(PitReadCd *reply, PitReplyShape shape, gboolean as_audio, int lba,
                         int count, int *whole);

guint8 *pit_reply_data(PitReadCd *reply, PitReplyShape shape, int position);
const guint8 *pit_reply_c2(const PitReadCd *reply, PitReplyShape shape, int position);
/* Formatted Q becomes a raw frame, with the other channels zero. */
void pit_reply_get_subchannel(const PitReadCd *reply, PitReplyShape shape, int position,
                              guint8 *planar);
