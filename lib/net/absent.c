/* Stands in for http.c in a build without libcurl. */
#include "net/http.h"

#include "base/error.h"
#include "net/url.h"

GBytes *pit_http_get(const char *url, gsize max_size, const gint *cancel, GError **error)
{
    return pit_http_get_within(url, max_size, NULL, cancel, error);
}

GBytes *pit_http_get_range(const char *url, G_GNUC_UNUSED gsize *start, G_GNUC_UNUSED gsize end,
                           gsize max_size, const gint *cancel, GError **error)
{
    return pit_http_get(url, max_size, cancel, error);
}

GBytes *pit_http_get_within(const char *url, G_GNUC_UNUSED gsize max_size,
                            G_GNUC_UNUSED const PitHttpLimits *limits,
                            G_GNUC_UNUSED const gint *cancel, GError **error)
{
    g_autofree char *name = pit_url_hide_password(url);

    g_set_error(error, PIT_ERROR, PIT_ERROR_UNSUPPORTED,
                "%s: this build of Pitland was made without libcurl", name);
    return NULL;
}
