/* Takes the place of GLib's clock in the C tests, so that time limits go by the simulated drive's
 * time, and no test depends on how busy the machine is. */
#include "sim_drive.h"

__attribute__((visibility("default"))) gint64 g_get_monotonic_time(void)
{
    return (gint64)((1 + sim.seconds) * G_USEC_PER_SEC);
}

__attribute__((visibility("default"))) void g_usleep(gulong microseconds)
{
    sim.seconds += (double)microseconds / G_USEC_PER_SEC;
}
