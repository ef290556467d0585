/* The receiving end of a sector stream, for elements that write an image of all of it. */
#pragma once

#include "disc/sector_stream.h"

typedef struct {
    PitDisc *disc;
    PitTrackSet tracks; /* that must come; all, unless the element changes it */
    gboolean has_sectors;
    int next;         /* the lowest LBA that may come */
    gboolean aborted; /* upstream has reported why the stream ends early */
} GstCdIntake;

/* Forgets the sectors, but not the disc. */
void gst_cd_intake_rewind(GstCdIntake *intake);
void gst_cd_intake_clear(GstCdIntake *intake);

gboolean gst_cd_intake_set_caps(GstCdIntake *intake, const GstCaps *caps, GError **error);
/* Like gst_cd_sectors_buffer_map(), but also fails if sectors of a track were left out. */
GBytes *gst_cd_intake_take(GstCdIntake *intake, GstBuffer *buffer, PitSectors *sectors,
                           GError **error);
gboolean gst_cd_intake_check_complete(const GstCdIntake *intake, GError **error);
