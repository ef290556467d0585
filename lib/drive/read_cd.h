/* One READ CD command, and the shapes that its reply can take. */
#pragma once

#include "cd/repair.h"
#include "drive/history.h"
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
    PitReplyShape shape;
    gboolean as_audio; /* otherwise sectors of any type will do */
    int lba, count;
    gboolean is_trial; /* of the shape, so a refusal says nothing about the sectors */
} PitReadRequest;

typedef struct {
    PitMmc *mmc;
    PitHistory *history; /* every command goes into it */
    gboolean use_msf;    /* READ CD is missing, so READ CD MSF stands in */
    /* Called ahead of each command; may be NULL. */
    void (*announce)(gpointer user_data, int lba);
    gpointer user_data;
    guint8 bytes[PIT_MAX_TRANSFER];
} PitReadCd;

gsize pit_reply_record_size(PitReplyShape shape);

/* `*whole` is how many sectors are known to have arrived, which may be fewer than a good result
 * implies, or more than none on a bad one. */
PitMmcResult pit_read_cd(PitReadCd *reply, const PitReadRequest *request, int *whole);
/* The same for one sector, which gets further tries at once if the link fails or if it is of the
 * other type. `request` is left as it was last sent. */
PitMmcResult pit_read_cd_alone(PitReadCd *reply, PitReadRequest *request, int *whole);

guint8 *pit_reply_data(PitReadCd *reply, PitReplyShape shape, int position);
const guint8 *pit_reply_c2(const PitReadCd *reply, PitReplyShape shape, int position);
/* Formatted Q becomes a raw frame, with the other channels zero. */
void pit_reply_get_subchannel(const PitReadCd *reply, PitReplyShape shape, int position,
                              guint8 *planar);
