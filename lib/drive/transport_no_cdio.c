/* Takes the place of transport_cdio.c in a build without libcdio. */
#include "drive/transport_ways.h"

#include <glob.h>

PitCdio *pit_cdio_open(G_GNUC_UNUSED const char *path)
{
    return NULL;
}

void pit_cdio_close(G_GNUC_UNUSED PitCdio *cdio)
{
    g_assert_not_reached();
}

PitReply pit_cdio_run(G_GNUC_UNUSED PitCdio *handle, G_GNUC_UNUSED const PitCommand *command)
{
    g_assert_not_reached();
}

/* By the names that Linux gives them. */
char **pit_transport_list(void)
{
    glob_t found = { 0 };
    char **paths =
        glob("/dev/sr[0-9]*", 0, NULL, &found) == 0 ? g_strdupv(found.gl_pathv) : g_new0(char *, 1);

    globfree(&found);
    return paths;
}
