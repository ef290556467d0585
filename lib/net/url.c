#include "net/url.h"

#include <string.h>

char *pit_url_hide_password(const char *text)
{
    const char *slashes = strstr(text, "://"), *start = slashes ? slashes + 3 : text;
    /* A malformed URL may be so because of a "/", "?" or "#" in its password. */
    const gboolean is_valid = slashes && g_uri_is_valid(text, G_URI_FLAGS_ENCODED, NULL);
    const char *at = memrchr(start, '@', is_valid ? strcspn(start, "/?#") : strlen(start));
    const char *colon = at ? memchr(start, ':', (gsize)(at - start)) : NULL;

    return colon ? g_strdup_printf("%.*s:***%s", (int)(colon - text), text, at) : g_strdup(text);
}
