/* The two ways of sending a command, between which transport.c chooses. */
#pragma once

#include "drive/transport.h"

/* Makes `reply` a PIT_REPLY_SENSE, if the bytes are sense data that say anything. */
void pit_reply_take_sense(PitReply *reply, const guint8 *sense, gsize size);

PitReply pit_sg_io_run(int fd, const PitCommand *command);

typedef struct PitCdio PitCdio;

/* NULL if libcdio cannot open the device, or the build has no libcdio. */
PitCdio *pit_cdio_open(const char *path);
void pit_cdio_close(PitCdio *cdio);
PitReply pit_cdio_run(PitCdio *handle, const PitCommand *command);
