/* The MMC commands that Pitland sends. */
#pragma once

#include <glib.h>

enum {
    PIT_OP_TEST_UNIT_READY = 0x00,
    PIT_OP_INQUIRY = 0x12,
    PIT_OP_READ_SUB_CHANNEL = 0x42,
    PIT_OP_READ_TOC = 0x43,
    PIT_OP_GET_CONFIGURATION = 0x46,
    PIT_OP_READ_TRACK_INFORMATION = 0x52,
    PIT_OP_MODE_SELECT = 0x55,
    PIT_OP_MODE_SENSE = 0x5a,
    PIT_OP_READ_12 = 0xa8,
    PIT_OP_READ_CD_MSF = 0xb9,
    PIT_OP_SET_CD_SPEED = 0xbb,
    PIT_OP_READ_CD = 0xbe,
};

typedef struct {
    guint8 code;
    const char *name;
    int timeout;          /* in seconds */
    gboolean is_optional; /* the disc can be read without it */
    gboolean gives_sectors;
} PitOpcode;

/* `code` must be one of those above. */
const PitOpcode *pit_opcode(guint8 code);
