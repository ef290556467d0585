#include "image/listing.h"

#include "base/error.h"
#include "base/folder.h"
#include "image/typography.h"

#define KEPT_FOLDERS 16
#define LARGE_FOLDER 100

struct PitListings {
    GMutex lock;
    GHashTable *folders; /* each has arrays of names, by what they fold to */
};

PitListings *pit_listings_new(void)
{
    PitListings *listings = g_new(PitListings, 1);

    g_mutex_init(&listings->lock);
    listings->folders =
        g_hash_table_new_full(g_str_hash, g_str_equal, g_free, (GDestroyNotify)g_hash_table_unref);
    return listings;
}

void pit_listings_free(PitListings *listings)
{
    g_hash_table_unref(listings->folders);
    g_mutex_clear(&listings->lock);
    g_free(listings);
}

/* macOS stores accents decomposed, and a word processor curls apostrophes. */
char *pit_fold_name(const char *name)
{
    if (g_str_is_ascii(name) || !g_utf8_validate(name, -1, NULL))
        return g_ascii_strdown(name, -1);

    g_autoptr(GString) plain = g_string_new(NULL);
    for (const char *at = name; *at; at = g_utf8_next_char(at))
        g_string_append_unichar(plain, pit_plain_character(g_utf8_get_char(at)));

    g_autofree char *folded = g_utf8_casefold(plain->str, -1);
    return g_utf8_normalize(folded, -1, G_NORMALIZE_DEFAULT);
}

static GHashTable *list(const PitFileSystem *files, const char *folder)
{
    g_autoptr(GPtrArray) paths = files ? files->list(files, folder) : pit_list_folder(folder, NULL);
    GHashTable *listing =
        g_hash_table_new_full(g_str_hash, g_str_equal, g_free, (GDestroyNotify)g_ptr_array_unref);

    for (guint i = 0; paths && i < paths->len; i++) {
        char *name = g_path_get_basename(paths->pdata[i]);
        g_autofree char *folded = pit_fold_name(name);
        GPtrArray *alike = g_hash_table_lookup(listing, folded);

        if (!alike)
            g_hash_table_insert(listing, g_steal_pointer(&folded),
                                alike = g_ptr_array_new_full(1, g_free));
        g_ptr_array_add(alike, name);
    }
    return listing;
}

static GHashTable *get_listing(PitListings *listings, const PitFileSystem *files,
                               const char *folder)
{
    if (!listings)
        return list(files, folder);

    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&listings->lock);
    GHashTable *listing = g_hash_table_lookup(listings->folders, folder);
    if (listing)
        return g_hash_table_ref(listing);
    listing = list(files, folder);
    /* Most archives are small, and would only push the large folders out. */
    if (files && g_hash_table_size(listing) < LARGE_FOLDER)
        return listing;
    if (g_hash_table_size(listings->folders) == KEPT_FOLDERS)
        g_hash_table_remove_all(listings->folders);
    g_hash_table_insert(listings->folders, g_strdup(folder), g_hash_table_ref(listing));
    return listing;
}

char *pit_find_entry(PitListings *listings, const PitFileSystem *files, const char *folder,
                     const char *name, GError **error)
{
    g_autofree char *exact = g_build_filename(folder, name, NULL);

    if (g_file_test(exact, G_FILE_TEST_EXISTS) || (files && g_str_equal(name, "..")))
        return g_steal_pointer(&exact);

    g_autoptr(GHashTable) listing = get_listing(listings, files, folder);
    g_autofree char *folded = pit_fold_name(name);
    GPtrArray *alike = g_hash_table_lookup(listing, folded);
    if (!alike)
        return NULL;
    if (g_ptr_array_find_with_equal_func(alike, name, g_str_equal, NULL))
        return files ? g_steal_pointer(&exact) : NULL;
    if (alike->len == 1)
        return g_build_filename(folder, alike->pdata[0], NULL);
    g_set_error(error, PIT_ERROR, PIT_ERROR_ARGUMENT,
                "\"%s\" could be \"%s\" or \"%s\"; rename one of them", name,
                (char *)alike->pdata[0], (char *)alike->pdata[1]);
    return NULL;
}
