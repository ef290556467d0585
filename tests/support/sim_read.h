/* The simulated drive's READ CD. */
#pragma once

#include "sim_drive.h"

enum {
    SIM_RECOVERED = 0x011700,
    SIM_UNREADABLE = 0x031100,
    SIM_HARDWARE_ERROR = 0x043e02,
    SIM_OUT_OF_RANGE = 0x052100,
    SIM_BAD_FIELD = 0x052400,
    SIM_WRONG_MODE = 0x056400,
};

int sim_read_cd(SimCommand *command, int lba, int count);
/* Sends a reply, as far as the command has room. */
int sim_answer(SimCommand *command, const void *bytes, gsize size);
