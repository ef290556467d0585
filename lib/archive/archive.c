#include "archive/archive.h"

#include <string.h>

#include "archive/cache.h"
#include "base/error.h"
#include "base/folder.h"

enum {
    MAX_ENTRIES = 100000,
    MAX_NAME_LENGTH = 4000,
    MAX_NAMES_SIZE = 16 << 20,
};

struct PitArchive {
    PitFileSystem files;
    PitCache cache;
    guint64 packed_size;
    GHashTable *by_name; /* of members; it is made when first needed */
    GPtrArray *opened;
    guint open_sources;
};

typedef struct {
    PitSource source;
    PitArchive *archive;
    PitMember *member;
} MemberSource;

char *pit_archive_find(const char *path)
{
    g_autofree char *start = g_strdup(path);

    while (!g_file_test(start, G_FILE_TEST_EXISTS) && strchr(start, '/'))
        *strrchr(start, '/') = '\0';

    g_autoptr(PitSource) file =
        g_file_test(start, G_FILE_TEST_IS_REGULAR) ? pit_source_open(start, NULL) : NULL;
    return file && pit_find_packing(file) != PIT_NO_ARCHIVE ? g_steal_pointer(&start) : NULL;
}

/* Programs for Windows part folders with a backslash. In Shift-JIS, that byte may be half a letter.
 */
static char *clean_name(const char *name)
{
    g_auto(GStrv) parts = g_strsplit_set(name, g_utf8_validate(name, -1, NULL) ? "/\\" : "/", -1);
    GString *clean = g_string_new(NULL);

    for (char **part = parts; *part; part++) {
        if (**part && !g_str_equal(*part, ".") && !g_str_equal(*part, ".."))
            g_string_append_printf(clean, "%s%s", clean->len ? "/" : "", *part);
    }
    return g_string_free(clean, FALSE);
}

static gboolean is_plain_sectors(const char *name)
{
    const char *dot = strrchr(name, '.');
    g_autofree char *extension = g_ascii_strdown(dot ? dot : "", -1);

    return g_strv_contains((const char *const[]){ ".bin", ".iso", ".img", ".raw", ".mdf", NULL },
                           extension);
}

static void clear_member(gpointer data)
{
    g_free(((PitMember *)data)->name);
    g_free(((PitMember *)data)->flaw);
}

static gboolean list_members(PitCache *cache, const gint *cancel, GError **error)
{
    g_autoptr(PitUnpacker) unpacker = pit_unpacker_new(cache->path, error);
    PitUnpackerEntry entry;
    gsize names_size = 0;

    if (!unpacker)
        return FALSE;
    pit_unpacker_set_cancel(unpacker, cancel);
    for (guint count = 0; pit_unpacker_next(unpacker, &entry, error); count++) {
        if (!entry.name)
            return TRUE;
        names_size += strlen(entry.name);
        if (count == MAX_ENTRIES || strlen(entry.name) > MAX_NAME_LENGTH ||
            names_size > MAX_NAMES_SIZE)
            return PIT_FAIL(error, UNSUPPORTED,
                            "%s: an archive may have at most %d members, with names of %d bytes "
                            "each and %d MiB in all",
                            cache->path, MAX_ENTRIES, MAX_NAME_LENGTH, MAX_NAMES_SIZE >> 20);
        cache->is_solid = !pit_unpacker_skips_freely(unpacker);
        /* Even to pass over it would take that long. */
        if (cache->is_solid && entry.size > (gint64)PIT_MAX_MEMBER_SIZE)
            return PIT_FAIL(error, UNSUPPORTED, "%s: %s has more than %d GiB, which no disc has",
                            cache->path, entry.name, (int)(PIT_MAX_MEMBER_SIZE >> 30));
        if (entry.is_file || entry.is_link)
            g_array_append_vals(cache->members,
                                &(PitMember){ clean_name(entry.name), count,
                                              (guint64)MAX(entry.size, 0), entry.size >= 0,
                                              .is_link = entry.is_link,
                                              .may_stream = is_plain_sectors(entry.name) },
                                1);
    }
    return FALSE;
}

/* What follows the archive's own path, or NULL for a path outside it. */
static const char *name_inside(const PitArchive *archive, const char *path)
{
    const char *rest =
        g_str_has_prefix(path, archive->cache.path) ? path + strlen(archive->cache.path) : NULL;

    return rest && (!*rest || *rest == '/') ? rest + strspn(rest, "/") : NULL;
}

static PitMember *find_member(PitArchive *archive, const char *name)
{
    const GArray *members = archive->cache.members;
    g_autofree char *canonical = g_canonicalize_filename(name, "/");

    if (!archive->by_name) {
        archive->by_name = g_hash_table_new(g_str_hash, g_str_equal);
        for (guint i = 0; i < members->len; i++) {
            PitMember *member = &g_array_index(members, PitMember, i);

            member->is_ambiguous = !g_hash_table_insert(archive->by_name, member->name, member);
        }
    }
    return g_hash_table_lookup(archive->by_name, canonical + 1);
}

static void tell_flaw(PitSource *source)
{
    if (!source->flaw)
        source->flaw = g_strdup(((MemberSource *)source)->member->flaw);
}

static gboolean read_member(PitSource *source, guint64 offset, guint8 *into, gsize size,
                            GError **error)
{
    const MemberSource *own = (MemberSource *)source;
    const gboolean ok =
        pit_cache_read(&own->archive->cache, own->member, offset, into, size, error);

    tell_flaw(source);
    return ok;
}

static gboolean check_member(PitSource *source, G_GNUC_UNUSED const gint *cancel, GError **error)
{
    const MemberSource *own = (MemberSource *)source;
    const gboolean ok = pit_cache_check(&own->archive->cache, own->member, error);

    tell_flaw(source);
    return ok;
}

static gboolean has_hole(const PitSource *source, guint64 offset, gsize size)
{
    const guint64 lost = ((const MemberSource *)source)->member->lost;

    return lost > 0 && offset + size > source->size - lost;
}

static void close_member(PitSource *source)
{
    const MemberSource *own = (MemberSource *)source;
    PitCache *cache = &own->archive->cache;

    own->member->source = NULL;
    pit_cache_release(cache, own->member);
    if (--own->archive->open_sources == 0 && !cache->is_solid && cache->spool)
        pit_cache_empty(cache);
    pit_archive_unref(own->archive);
}

static PitSource *get_source(PitArchive *archive, PitMember *member)
{
    static const PitSourceClass klass = { read_member, close_member, check_member, has_hole };

    if (member->source)
        return pit_source_ref(member->source);

    g_autofree char *path = g_build_filename(archive->cache.path, member->name, NULL);
    MemberSource *own = pit_source_new(sizeof *own, &klass, path, member->size);
    own->archive = pit_archive_ref(archive);
    own->member = member;
    own->source.is_sequential =
        member->may_stream && !member->is_spooled && member->size > PIT_MEMBER_HEAD_SIZE;
    archive->open_sources++;
    member->is_unwanted = FALSE;
    tell_flaw(&own->source);
    return member->source = &own->source;
}

static gboolean check_openable(PitArchive *archive, PitMember *member, const char *path,
                               GError **error)
{
    if (!member)
        return PIT_FAIL(error, NOT_FOUND, "%s: the archive has no such file", path);
    if (member->is_ambiguous)
        return PIT_FAIL(error, CORRUPT, "%s: the archive has several files of this name", path);
    if (member->is_link)
        return PIT_FAIL(error, UNSUPPORTED, "%s: is a link in its archive; unpack that first",
                        path);
    if (member->size > PIT_MAX_MEMBER_SIZE)
        return PIT_FAIL(error, UNSUPPORTED, "%s: has more than %d GiB, which no disc has", path,
                        (int)(PIT_MAX_MEMBER_SIZE >> 30));
    return member->has_size || pit_cache_keep(&archive->cache, member, error);
}

static PitSource *open_file(const PitFileSystem *files, const char *path, GError **error)
{
    PitArchive *archive = (PitArchive *)files;
    const char *name = name_inside(archive, path);

    if (!name)
        return pit_source_open(path, error);

    PitMember *member = find_member(archive, name);
    if (!check_openable(archive, member, path, error))
        return NULL;
    if (!member->was_opened)
        g_ptr_array_add(archive->opened, member);
    member->was_opened = TRUE;
    return get_source(archive, member);
}

static GPtrArray *list_folder(const PitFileSystem *files, const char *folder)
{
    const PitArchive *archive = (const PitArchive *)files;
    const GArray *members = archive->cache.members;
    const char *name = name_inside(archive, folder);

    if (!name)
        return pit_list_folder(folder, NULL);

    g_autofree char *canonical = g_canonicalize_filename(name, "/");
    g_autofree char *prefix = g_strconcat(canonical + 1, canonical[1] ? "/" : "", NULL);
    g_autoptr(GHashTable) seen = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    GPtrArray *paths = g_ptr_array_new_with_free_func(g_free);
    for (guint i = 0; i < members->len; i++) {
        const char *whole = g_array_index(members, PitMember, i).name;

        if (!g_str_has_prefix(whole, prefix))
            continue;

        g_autofree char *entry =
            g_strndup(whole + strlen(prefix), strcspn(whole + strlen(prefix), "/"));
        if (g_hash_table_add(seen, g_strdup(entry)))
            g_ptr_array_add(paths, g_build_filename(folder, entry, NULL));
    }
    return paths;
}

PitArchive *pit_archive_open(const char *path, const gint *cancel, GError **error)
{
    g_autoptr(PitSource) file = pit_source_open(path, error);

    if (!file)
        return NULL;

    g_autoptr(PitArchive) archive = g_atomic_rc_box_new0(PitArchive);
    archive->files = (PitFileSystem){ open_file, list_folder };
    archive->packed_size = file->size;
    archive->opened = g_ptr_array_new();
    archive->cache.path = g_strdup(path);
    archive->cache.members = g_array_new(FALSE, FALSE, sizeof(PitMember));
    g_array_set_clear_func(archive->cache.members, clear_member);
    return list_members(&archive->cache, cancel, error) ? g_steal_pointer(&archive) : NULL;
}

PitArchive *pit_archive_ref(PitArchive *archive)
{
    return g_atomic_rc_box_acquire(archive);
}

static void clear_archive(gpointer data)
{
    PitArchive *archive = data;

    pit_archive_rest(archive);
    g_array_unref(archive->cache.members);
    g_ptr_array_unref(archive->opened);
    g_free(archive->cache.spool_folder);
    g_free(archive->cache.path);
}

void pit_archive_unref(PitArchive *archive)
{
    g_atomic_rc_box_release_full(archive, clear_archive);
}

const char *pit_archive_get_path(const PitArchive *archive)
{
    return archive->cache.path;
}

GArray *pit_archive_list(const PitArchive *archive)
{
    GArray *files = pit_listed_files_new();

    for (guint i = 0; i < archive->cache.members->len; i++) {
        const PitMember *member = &g_array_index(archive->cache.members, PitMember, i);
        const PitListedFile file = { g_build_filename(archive->cache.path, member->name, NULL),
                                     member->has_size ? member->size : archive->packed_size };

        g_array_append_val(files, file);
    }
    return files;
}

gboolean pit_archive_is_solid(const PitArchive *archive)
{
    return archive->cache.is_solid;
}

const PitFileSystem *pit_archive_get_files(PitArchive *archive)
{
    return &archive->files;
}

void pit_archive_prepare(PitArchive *archive, const char *folder, const gint *const *cancel)
{
    g_autofree char *before = archive->cache.spool_folder;

    archive->cache.spool_folder = g_strdup(folder);
    archive->cache.cancel = cancel;
}

void pit_archive_pass_over(PitArchive *archive, const char *path)
{
    const char *name = name_inside(archive, path);
    PitMember *member = name ? find_member(archive, name) : NULL;

    if (member)
        member->is_unwanted = TRUE;
}

GPtrArray *pit_archive_take_opened(PitArchive *archive)
{
    GPtrArray *sources = g_ptr_array_new_with_free_func((GDestroyNotify)pit_source_unref);

    for (guint i = 0; i < archive->opened->len; i++) {
        PitMember *member = archive->opened->pdata[i];

        member->was_opened = FALSE;
        if (member->source || member->flaw)
            g_ptr_array_add(sources, get_source(archive, member));
    }
    g_ptr_array_set_size(archive->opened, 0);
    return sources;
}

void pit_archive_rest(PitArchive *archive)
{
    pit_cache_empty(&archive->cache);
    archive->cache.cancel = NULL;
    g_clear_pointer(&archive->by_name, g_hash_table_unref);
}
