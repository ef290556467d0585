/* Gives any program the simulated drive, by LD_PRELOAD. */
#include "sim_drive.h"

__attribute__((constructor)) static void start(void)
{
    sim_set_up();
}

__attribute__((destructor)) static void end(void)
{
    sim_write_log();
}
