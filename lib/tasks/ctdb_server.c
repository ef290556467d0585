#include "tasks/ctdb_server.h"

#include "base/bytes.h"
#include "base/error.h"
#include "check/ctdb/solver.h"
#include "net/http.h"
#include "net/url.h"

/* A parity file has 16 planes, in 368 KiB. */
#define MAX_REPLY (1 << 20)

static char *join(const char *root, const char *path)
{
    return g_strconcat(root, g_str_has_suffix(root, "/") ? "" : "/", path, NULL);
}

GArray *pit_ctdb_look_up(const char *root, const PitDisc *disc, const PitCtdbLayout *layout,
                         const gint *cancel, GError **error)
{
    g_autofree char *toc = pit_ctdb_format_toc(disc);
    /* "fuzzy" also finds pressings with another pregap or data track. */
    g_autofree char *query =
        g_strconcat("lookup2.php?version=3&ctdb=1&fuzzy=1&metadata=none&toc=", toc, NULL);
    g_autofree char *url = join(root, query), *name = pit_url_hide_password(url);
    g_autoptr(GError) failure = NULL;
    g_autoptr(GBytes) reply = pit_http_get(url, MAX_REPLY, cancel, &failure);

    if (!reply && failure->code == PIT_ERROR_NOT_FOUND)
        return g_array_new(FALSE, FALSE, sizeof(PitCtdbEntry));
    if (!reply) {
        g_propagate_error(error, g_steal_pointer(&failure));
        return NULL;
    }

    GArray *entries = pit_ctdb_parse_reply(reply, layout, error);
    if (!entries)
        g_prefix_error(error, "%s: ", name);
    return entries;
}

/* CUETools puts a path with a leading slash under the root, even if that has a path itself. */
static char *locate_parity(const char *root, const char *reference)
{
    g_autofree char *base = join(root, "");
    g_autofree char *escaped = g_uri_escape_string(
        reference,
        G_URI_RESERVED_CHARS_GENERIC_DELIMITERS G_URI_RESERVED_CHARS_SUBCOMPONENT_DELIMITERS "%",
        FALSE);
    const gboolean is_from_root = escaped[0] == '/' && escaped[1] != '/';

    return g_uri_resolve_relative(base, escaped + is_from_root, G_URI_FLAGS_ENCODED, NULL);
}

static gboolean belongs_to(const GByteArray *parity, const PitCtdbEntry *entry)
{
    for (gsize i = 0; i < parity->len / PIT_CTDB_PLANE_SIZE; i++) {
        if (pit_load_le16(parity->data + i * PIT_CTDB_PLANE_SIZE) != entry->syndromes[i])
            return FALSE;
    }
    return TRUE;
}

gboolean pit_ctdb_fetch_parity(const char *root, const PitCtdbEntry *entry, int n_planes,
                               GByteArray *parity, const gint *cancel, GError **error)
{
    const gsize wanted = n_planes * PIT_CTDB_PLANE_SIZE;
    g_autofree char *url = locate_parity(root, entry->parity_url);
    gsize start = parity->len;

    if (start >= wanted)
        return TRUE;
    if (!url)
        return PIT_FAIL(error, CORRUPT, "the address of the parity is not a URL");

    g_autofree char *name = pit_url_hide_password(url);
    g_autoptr(GBytes) part = pit_http_get_range(url, &start, wanted, MAX_REPLY, cancel, error);
    if (!part)
        return FALSE;

    const gsize size =
        MIN(g_bytes_get_size(part), entry->n_syndromes * PIT_CTDB_PLANE_SIZE - start);
    g_byte_array_set_size(parity, (guint)start);
    g_byte_array_append(parity, g_bytes_get_data(part, NULL), (guint)size);
    if (parity->len < wanted)
        return PIT_FAIL(error, CORRUPT, "%s: the parity is cut short", name);
    return belongs_to(parity, entry) ||
           PIT_FAIL(error, CORRUPT, "%s: the parity is not that of this disc's entry", name);
}
