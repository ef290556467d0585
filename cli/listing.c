#include "listing.h"

#include "iso9660/cut.h"

static gboolean is_under(GHashTable *wanted, const PitIsoEntry *entry)
{
    while (entry && !g_hash_table_contains(wanted, entry))
        entry = entry->parent;
    return entry != NULL;
}

gboolean cli_listing_open(CliListing *listing, GstElement *settings, char **operands,
                          GError **error)
{
    g_autoptr(GHashTable) wanted = g_hash_table_new(NULL, NULL);

    if (!(listing->reader = cli_open_image(settings, operands[0], error)))
        return FALSE;
    listing->volume = pit_iso_volume_read(listing->reader, error);
    cli_take_report(listing->reader->report);
    if (!listing->volume)
        return FALSE;

    g_autoptr(GPtrArray) all = pit_iso_volume_list(listing->volume);
    listing->is_whole = !operands[1];
    for (char **path = operands + 1; *path; path++) {
        guint tree = 0;
        PitIsoEntry *entry = pit_iso_volume_find(listing->volume, *path, &tree);

        if (!entry || (tree > 0 && !g_ptr_array_find(all, entry, NULL)))
            return PIT_FAIL(error, NOT_FOUND, "%s: the disc has no %s", listing->reader->name,
                            *path);
        listing->is_whole |= !entry->parent;
        g_hash_table_add(wanted, entry);
    }
    listing->chosen = g_ptr_array_new();
    for (guint i = 0; i < all->len; i++) {
        if (listing->is_whole || is_under(wanted, all->pdata[i]))
            g_ptr_array_add(listing->chosen, all->pdata[i]);
    }
    return TRUE;
}

gboolean cli_listing_finish(const CliListing *listing, GError **error)
{
    g_autoptr(GArray) findings = pit_findings_new();

    if (listing->is_whole)
        pit_iso_find_cut(listing->reader, listing->volume, findings);
    pit_findings_report(findings, listing->reader->report);
    return cli_finish_image(listing->reader, error);
}

void cli_listing_clear(CliListing *listing)
{
    g_clear_pointer(&listing->chosen, g_ptr_array_unref);
    g_clear_pointer(&listing->volume, pit_iso_volume_free);
    pit_reader_free(listing->reader);
}
