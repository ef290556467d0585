#include "drive/opcodes.h"

enum {
    /* For what a drive answers from memory. Linux allows no less (BLK_MIN_SG_TIMEOUT). */
    AT_ONCE = 7,
    /* For what may spin the disc up, or struggle with it. Linux's own driver waits as long
     * (SR_TIMEOUT), and a failed read has been seen to take 9 s. */
    FROM_DISC = 30,
};

const PitOpcode *pit_opcode(guint8 code)
{
    static const PitOpcode opcodes[] = {
        { PIT_OP_READ_CD, "READ CD", FROM_DISC, FALSE, TRUE },
        { PIT_OP_READ_CD_MSF, "READ CD MSF", FROM_DISC, FALSE, TRUE },
        { PIT_OP_READ_12, "READ(12)", AT_ONCE, TRUE, TRUE },
        { PIT_OP_TEST_UNIT_READY, "TEST UNIT READY", AT_ONCE, FALSE, FALSE },
        { PIT_OP_INQUIRY, "INQUIRY", AT_ONCE, FALSE, FALSE },
        { PIT_OP_READ_SUB_CHANNEL, "READ SUB-CHANNEL", FROM_DISC, TRUE, FALSE },
        { PIT_OP_READ_TOC, "READ TOC", FROM_DISC, FALSE, FALSE },
        { PIT_OP_GET_CONFIGURATION, "GET CONFIGURATION", AT_ONCE, TRUE, FALSE },
        { PIT_OP_READ_TRACK_INFORMATION, "READ TRACK INFORMATION", FROM_DISC, TRUE, FALSE },
        { PIT_OP_MODE_SELECT, "MODE SELECT", AT_ONCE, TRUE, FALSE },
        { PIT_OP_MODE_SENSE, "MODE SENSE", AT_ONCE, TRUE, FALSE },
        { PIT_OP_SET_CD_SPEED, "SET CD SPEED", FROM_DISC, TRUE, FALSE },
    };

    for (gsize i = 0; i < G_N_ELEMENTS(opcodes); i++) {
        if (opcodes[i].code == code)
            return &opcodes[i];
    }
    g_assert_not_reached();
}
