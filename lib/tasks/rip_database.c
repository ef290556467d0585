#include "tasks/rip_database.h"

#include <string.h>

#include "base/stream.h"
#include "net/http.h"
#include "net/url.h"

#define MAX_RESPONSE (1 << 20)

static gboolean is_url(const char *place)
{
    return g_uri_peek_scheme(place) && strstr(place, "://");
}

/* `*is_lookup` is set if the database lacks the disc where there is nothing at the place. */
static char *locate(const char *database, const char *path, gboolean *is_lookup)
{
    *is_lookup = is_url(database) ? !g_str_has_suffix(database, ".bin")
                                  : g_file_test(database, G_FILE_TEST_IS_DIR);
    if (!*is_lookup)
        return g_strdup(database);

    g_autofree char *flat = g_build_filename(database, strrchr(path, '/'), NULL);
    return !is_url(database) && g_file_test(flat, G_FILE_TEST_EXISTS)
               ? g_steal_pointer(&flat)
               : g_strconcat(database, g_str_has_suffix(database, "/") ? "" : "/", path, NULL);
}

static GBytes *read_file(const char *path, const gint *cancel, GError **error)
{
    g_autoptr(PitStream) stream = pit_stream_open(path, cancel, error);
    g_autofree guint8 *bytes = g_malloc(MAX_RESPONSE + 1);
    const gssize size = stream ? pit_stream_read(stream, 0, bytes, MAX_RESPONSE + 1, error) : -1;

    if (size > MAX_RESPONSE)
        g_set_error(error, PIT_ERROR, PIT_ERROR_CORRUPT, "%s: it is too large for a response",
                    path);
    return size >= 0 && size <= MAX_RESPONSE ? g_bytes_new(bytes, (gsize)size) : NULL;
}

static GBytes *fetch(const char *place, const gint *cancel, GError **error)
{
    if (!is_url(place))
        return read_file(place, cancel, error);

    g_autofree char *path = g_filename_from_uri(place, NULL, NULL);
    return path ? read_file(path, cancel, error) : pit_http_get(place, MAX_RESPONSE, cancel, error);
}

PitAccurateRip *pit_task_load_rips(const PitTask *task, const PitDisc *disc, GError **error)
{
    g_autofree char *path = pit_accuraterip_path(disc);
    g_autoptr(GError) failure = NULL;
    gboolean is_lookup = FALSE;

    if (!path)
        return pit_accuraterip_new(disc, NULL, error);

    g_autofree char *place = locate(pit_task_get_options(task)->accuraterip, path, &is_lookup);
    g_autoptr(GBytes) response = fetch(place, task->cancel, &failure);
    if (!response && !(is_lookup && failure->code == PIT_ERROR_NOT_FOUND)) {
        g_propagate_error(error, g_steal_pointer(&failure));
        return NULL;
    }
    g_autofree char *name = pit_url_hide_password(place);
    PitAccurateRip *rips = pit_accuraterip_new(disc, response, error);
    if (!rips)
        g_prefix_error(error, "%s: ", name);
    return rips;
}
