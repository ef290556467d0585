/* The simulated drive's pickup, cache and clock. */
#pragma once

#include "sim_drive.h"

#define SIM_FULL_SPEED (24 * 176)

typedef struct {
    guint8 data[PIT_SECTOR_SIZE], c2[PIT_C2_SIZE], subchannel[PIT_SUBCHANNEL_SIZE];
    gboolean recovered, failed, breaks_link;
} SimSector;

void sim_media_reset(void);
void sim_media_drop_cache(void);
const SimSector *sim_media_read(int lba);
/* Counts a read that met a fault, and takes its time. */
void sim_media_note_failure(void);
/* The C2 flags that the last read of a sector had. */
const guint8 *sim_media_last_c2(int lba);
gboolean sim_one_in(int n);
