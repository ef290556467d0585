#include "disc/source_uri.h"

#include <gst/gst.h>
#include <string.h>

#include "cd/playlist.h"

gboolean gst_odi_uri_parse(const char *uri, char **device, int *track, GError **error)
{
    const char *scheme_end = strstr(uri, "://"), *fragment = strrchr(uri, '#');
    const char *location = scheme_end ? scheme_end + strlen("://") : NULL;
    g_autofree char *path = location ? g_uri_unescape_string(location, NULL) : NULL;
    guint64 number = 0;

    if (!path) {
        g_set_error(error, GST_URI_ERROR, GST_URI_ERROR_BAD_URI,
                    "\"%s\" is not of the form odi:///path, with %% written as %%25", uri);
        return FALSE;
    }
    *track = PIT_PLAY_ALL;
    /* People leave the # in a file's name unescaped, so a file of that very name wins. */
    if (fragment && fragment >= location &&
        g_ascii_string_to_unsigned(fragment + 1, 10, 0, G_MAXINT, &number, NULL) &&
        !g_file_test(path, G_FILE_TEST_EXISTS)) {
        path[strlen(path) - strlen(fragment)] = '\0';
        *track = (int)number;
    }
    *device = *path ? g_steal_pointer(&path) : NULL;
    return TRUE;
}

char *gst_odi_uri_format(const char *device, int track)
{
    g_autofree char *path =
        device && *device ? g_canonicalize_filename(device, NULL) : g_strdup("");
    g_autofree char *escaped = g_uri_escape_string(path, "/", FALSE);

    return track == PIT_PLAY_ALL ? g_strconcat("odi://", escaped, NULL)
                                 : g_strdup_printf("odi://%s#%d", escaped, track);
}
