#include "iso9660/namesakes.h"

/* The number goes before the extension, which programs go by. */
static char *number_path(const PitIsoEntry *entry, guint number)
{
    const char *name = pit_iso_entry_name(entry);
    const char *dot = entry->is_folder ? NULL : strrchr(name, '.');
    const char *end = dot && dot > name ? dot : name + strlen(name);

    return g_strdup_printf("%.*s~%u%s", (int)(end - entry->path), entry->path, number, end);
}

/* `*number` only rises, so that many namesakes do not each try all the numbers. */
static void rename_entry(PitIsoEntry *entry, GHashTable *taken, guint *number,
                         const PitReader *reader)
{
    char *path = NULL;

    do {
        g_free(path);
        path = number_path(entry, ++*number);
    } while (g_hash_table_contains(taken, path));
    pit_reader_warn(reader, "two names on the disc read as /%s, so one becomes /%s", entry->path,
                    path);
    g_free(entry->path);
    entry->path = path;
    g_hash_table_insert(taken, path, entry);
}

/* A name that is as on the disc has the best claim, and then one that its text encodes to. */
static int weigh_claim(const PitIsoEntry *entry, const PitCodePage *page)
{
    if (!entry->stored_name)
        return 2;

    g_autofree char *bytes =
        page ? pit_code_page_encode(page, pit_iso_entry_name(entry), -1) : NULL;
    return g_strcmp0(bytes, entry->stored_name) == 0;
}

void pit_iso_part_namesakes(const PitIsoTree *tree, guint first, const PitCodePage *page,
                            const PitReader *reader)
{
    guint changed = first;

    while (changed < tree->entries->len &&
           !((PitIsoEntry *)tree->entries->pdata[changed])->stored_name)
        changed++;
    if (changed == tree->entries->len)
        return;

    g_autoptr(GHashTable) taken = g_hash_table_new(g_str_hash, g_str_equal);
    guint number = 1;

    for (guint i = first; i < tree->entries->len; i++) {
        PitIsoEntry *entry = tree->entries->pdata[i];
        const PitIsoEntry *holder = g_hash_table_lookup(taken, entry->path);

        if (!holder || weigh_claim(entry, page) > weigh_claim(holder, page))
            g_hash_table_replace(taken, entry->path, entry);
    }
    for (guint i = first; i < tree->entries->len; i++) {
        PitIsoEntry *entry = tree->entries->pdata[i];
        const PitIsoEntry *holder = g_hash_table_lookup(taken, entry->path);

        if (entry->stored_name && g_strcmp0(entry->stored_name, holder->stored_name) != 0)
            rename_entry(entry, taken, &number, reader);
    }
}
