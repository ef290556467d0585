#include "tasks/files.h"

#include "iso9660/cut.h"

static gboolean is_under(GHashTable *wanted, const PitIsoEntry *entry)
{
    while (entry && !g_hash_table_contains(wanted, entry))
        entry = entry->parent;
    return entry != NULL;
}

static gboolean choose(PitListing *listing, const char *name, char *const *paths, GError **error)
{
    g_autoptr(GHashTable) wanted = g_hash_table_new(NULL, NULL);
    g_autoptr(GPtrArray) all = pit_iso_volume_list(listing->volume);

    listing->is_whole = !*paths;
    for (; *paths; paths++) {
        guint tree = 0;
        g_autofree char *path = pit_iso_volume_decode_path(listing->volume, *paths);
        PitIsoEntry *entry = path ? pit_iso_volume_find(listing->volume, path, &tree) : NULL;

        if (!entry || (tree > 0 && !g_ptr_array_find(all, entry, NULL)))
            return PIT_FAIL(error, NOT_FOUND, "%s: the disc has no %s", name, *paths);
        listing->is_whole |= !entry->parent;
        g_hash_table_add(wanted, entry);
    }
    for (guint i = 0; i < all->len; i++) {
        if (listing->is_whole || is_under(wanted, all->pdata[i]))
            g_ptr_array_add(listing->chosen, all->pdata[i]);
    }
    return TRUE;
}

static void name_lost(PitTask *task, const PitReader *image, const PitListing *listing)
{
    for (guint i = 0; i < listing->chosen->len; i++) {
        const PitIsoEntry *entry = listing->chosen->pdata[i];

        if (entry->is_lost)
            pit_task_warn(task, entry->is_audio ? PIT_NOTE : PIT_DAMAGE,
                          "%s: /%s is lost: it lies in an earlier session, which the image lacks",
                          image->name, entry->path);
    }
}

static gboolean finish(PitTask *task, PitReader *image, const PitListing *listing, GError **error)
{
    g_autoptr(GArray) findings = pit_findings_new();

    name_lost(task, image, listing);
    if (listing->is_whole)
        pit_iso_find_cut(image, listing->volume, findings);
    pit_task_add_findings(task, findings, TRUE);
    return pit_reader_finish(image, error);
}

PitListing *pit_list(PitTask *task, PitReader *image, char *const *paths, PitListingFunc use,
                     gpointer data, GError **error)
{
    g_autoptr(PitListing) listing = g_new(PitListing, 1);

    pit_task_attend(task, image);
    *listing = (PitListing){ pit_iso_volume_read(image, error), g_ptr_array_new(), FALSE };
    pit_task_take_report(task, image->report);

    const gboolean ok = listing->volume && choose(listing, image->name, paths, error) &&
                        (!use || use(listing, data, error)) && finish(task, image, listing, error);
    pit_task_release(task, image);
    return ok ? g_steal_pointer(&listing) : NULL;
}

void pit_listing_free(PitListing *listing)
{
    g_ptr_array_unref(listing->chosen);
    g_clear_pointer(&listing->volume, pit_iso_volume_free);
    g_free(listing);
}
