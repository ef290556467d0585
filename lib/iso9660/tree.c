#include "iso9660/tree.h"

static void free_entry(gpointer data)
{
    PitIsoEntry *entry = data;

    g_clear_pointer(&entry->extents, g_array_unref);
    g_bytes_unref(entry->content);
    g_free(entry->path);
    g_free(entry->stored_name);
    g_free(entry->link);
    g_free(entry);
}

PitIsoTree *pit_iso_tree_new(void)
{
    PitIsoTree *tree = g_new0(PitIsoTree, 1);

    tree->entries = g_ptr_array_new_with_free_func(free_entry);
    tree->continuations = g_array_new(FALSE, FALSE, sizeof(guint32));
    tree->by_path = g_hash_table_new(g_str_hash, g_str_equal);
    tree->by_folded_path = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    return tree;
}

void pit_iso_tree_free(PitIsoTree *tree)
{
    g_hash_table_unref(tree->by_path);
    g_hash_table_unref(tree->by_folded_path);
    g_ptr_array_unref(tree->entries);
    g_array_unref(tree->continuations);
    g_free(tree);
}

PitIsoEntry *pit_iso_tree_add(PitIsoTree *tree, PitIsoEntry *parent, char *path)
{
    PitIsoEntry *entry = g_new0(PitIsoEntry, 1);

    entry->parent = parent;
    entry->path = path;
    g_ptr_array_add(tree->entries, entry);
    return entry;
}

void pit_iso_strip_version(char *name)
{
    char *mark = strrchr(name, ';');

    if (mark && mark[1] && !mark[1 + strspn(mark + 1, G_CSET_DIGITS)])
        *mark = '\0';
}

char *pit_iso_tidy_path(const char *path)
{
    g_autofree char *slashed = g_strdelimit(g_strdup(path), "\\", '/');
    g_autofree char *whole = g_canonicalize_filename(slashed + strspn(slashed, "/"), "/");

    pit_iso_strip_version(whole);
    return g_strdup(whole + 1);
}

/* Letter by letter, since Unicode's own folding would make one name of "ß" and "ss". */
static char *fold_case(const char *path)
{
    if (g_str_is_ascii(path) || !g_utf8_validate(path, -1, NULL))
        return g_ascii_strdown(path, -1);

    GString *folded = g_string_new(NULL);
    for (; *path; path = g_utf8_next_char(path))
        g_string_append_unichar(folded, g_unichar_tolower(g_utf8_get_char(path)));
    return g_string_free(folded, FALSE);
}

/* Of entries with one name, the first counts. */
static void complete_index(PitIsoTree *tree)
{
    for (; tree->indexed < tree->entries->len; tree->indexed++) {
        PitIsoEntry *entry = tree->entries->pdata[tree->indexed];
        g_autofree char *folded = fold_case(entry->path);

        if (!g_hash_table_contains(tree->by_path, entry->path))
            g_hash_table_insert(tree->by_path, entry->path, entry);
        if (!g_hash_table_contains(tree->by_folded_path, folded))
            g_hash_table_insert(tree->by_folded_path, g_steal_pointer(&folded), entry);
    }
}

PitIsoEntry *pit_iso_tree_find(PitIsoTree *tree, const char *path)
{
    g_autofree char *tidy = pit_iso_tidy_path(path), *folded = fold_case(tidy);

    complete_index(tree);

    PitIsoEntry *entry = g_hash_table_lookup(tree->by_path, path + strspn(path, "/"));
    entry = entry ? entry : g_hash_table_lookup(tree->by_path, tidy);
    return entry ? entry : g_hash_table_lookup(tree->by_folded_path, folded);
}

PitIsoEntry *pit_iso_tree_follow_bytes(const PitIsoTree *tree, const char **path)
{
    PitIsoEntry *reached = tree->entries->pdata[0];

    *path += strspn(*path, "/");
    for (guint i = 1; i < tree->entries->len && **path; i++) {
        PitIsoEntry *entry = tree->entries->pdata[i];

        if (entry->parent != reached)
            continue;

        const gsize length = strcspn(*path, "/");
        g_autofree char *wanted = g_strndup(*path, length);
        pit_iso_strip_version(wanted);
        if (g_str_equal(wanted,
                        entry->stored_name ? entry->stored_name : pit_iso_entry_name(entry))) {
            reached = entry;
            *path += length + strspn(*path + length, "/");
        }
    }
    return reached;
}

const char *pit_iso_entry_name(const PitIsoEntry *entry)
{
    const char *slash = strrchr(entry->path, '/');

    return slash ? slash + 1 : entry->path;
}

char *pit_iso_entry_label(const PitIsoEntry *entry)
{
    return g_strconcat("/", entry->path, entry->is_folder && entry->parent ? "/" : "", NULL);
}

gboolean pit_iso_next_run(const PitIsoEntry *entry, PitIsoRun *run)
{
    const PitIsoExtent whole = { entry->lba, entry->content ? 0 : (guint32)entry->size, .unit = 0 };

    for (run->offset += run->size; run->extent < (entry->extents ? entry->extents->len : 1);
         run->extent++, run->offset = 0) {
        const PitIsoExtent *extent =
            entry->extents ? &g_array_index(entry->extents, PitIsoExtent, run->extent) : &whole;
        const guint32 unit =
            extent->unit ? extent->unit * (guint32)PIT_USER_DATA_SIZE : G_MAXUINT32;

        if (run->offset >= extent->size)
            continue;
        run->lba = extent->lba + (gint64)(run->offset / unit) * (extent->unit + extent->gap);
        run->size = MIN(extent->size - run->offset, unit);
        run->is_hole = extent->is_hole;
        return TRUE;
    }
    return FALSE;
}
