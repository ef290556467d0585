#include "iso9660/twins.h"

struct PitIsoTwins {
    const PitIsoVolume *volume;
    GPtrArray *by_extent; /* for each tree, from an LBA to the files that start there */
    GHashTable *children; /* by folder */
    GPtrArray *groups;
    GHashTable *group_of;
};

static GHashTable *new_lists(void)
{
    return g_hash_table_new_full(NULL, NULL, NULL, (GDestroyNotify)g_ptr_array_unref);
}

static void add_to_list(GHashTable *lists, gpointer key, PitIsoEntry *entry)
{
    GPtrArray *list = g_hash_table_lookup(lists, key);

    if (!list)
        g_hash_table_insert(lists, key, list = g_ptr_array_new());
    g_ptr_array_add(list, entry);
}

/* Trees share their files' extents, but an empty file's means nothing, and a folder has its own. */
static gboolean has_extent(const PitIsoEntry *entry)
{
    return entry->size > 0 && !entry->is_folder;
}

PitIsoTwins *pit_iso_twins_new(const PitIsoVolume *volume)
{
    PitIsoTwins *twins = g_new(PitIsoTwins, 1);

    *twins =
        (PitIsoTwins){ volume, g_ptr_array_new_with_free_func((GDestroyNotify)g_hash_table_unref),
                       new_lists(), g_ptr_array_new_with_free_func(g_free),
                       g_hash_table_new(NULL, NULL) };
    for (guint t = 0; t < volume->trees->len; t++) {
        const PitIsoTree *tree = volume->trees->pdata[t];

        g_ptr_array_add(twins->by_extent, new_lists());
        for (guint i = 1; i < tree->entries->len; i++) {
            PitIsoEntry *entry = tree->entries->pdata[i];

            add_to_list(twins->children, entry->parent, entry);
            if (has_extent(entry))
                add_to_list(twins->by_extent->pdata[t], GUINT_TO_POINTER(entry->lba), entry);
        }
    }
    return twins;
}

void pit_iso_twins_free(PitIsoTwins *twins)
{
    g_ptr_array_unref(twins->by_extent);
    g_hash_table_unref(twins->children);
    g_ptr_array_unref(twins->groups);
    g_hash_table_unref(twins->group_of);
    g_free(twins);
}

PitIsoEntry **pit_iso_twins_join(PitIsoTwins *twins, PitIsoEntry *const *entries)
{
    PitIsoEntry **group = g_memdup2(entries, twins->volume->trees->len * sizeof(gpointer));

    g_ptr_array_add(twins->groups, group);
    for (guint i = 0; i < twins->volume->trees->len; i++) {
        if (group[i])
            g_hash_table_insert(twins->group_of, group[i], group);
    }
    return group;
}

PitIsoEntry **pit_iso_twins_get(const PitIsoTwins *twins, const PitIsoEntry *entry)
{
    return g_hash_table_lookup(twins->group_of, entry);
}

/* How much of two paths agrees, part by part, as far as plain ISO 9660 names keep it. */
static int likeness(const char *a, const char *b)
{
    int score = 0;

    for (; a && b; a = strchr(a, '/'), b = strchr(b, '/')) {
        a += *a == '/';
        b += *b == '/';
        int agreeing = 0;
        for (; *a && *b && *a != '/' && *b != '/' &&
               (g_ascii_toupper(*a) == g_ascii_toupper(*b) || *a == '_' || *b == '_');
             a++, b++)
            agreeing++;
        score += agreeing + ((!*a || *a == '/') && (!*b || *b == '/'));
    }
    return score;
}

/* NULL unless one is more like the entry than all others. */
static PitIsoEntry *find_most_alike(const GPtrArray *entries, const PitIsoEntry *entry)
{
    PitIsoEntry *best = NULL;
    int best_score = -1;

    for (guint i = 0; i < entries->len; i++) {
        const int score = likeness(entry->path, ((PitIsoEntry *)entries->pdata[i])->path);

        best = score > best_score ? entries->pdata[i] : score == best_score ? NULL : best;
        best_score = MAX(best_score, score);
    }
    return best;
}

static gboolean may_be(const PitIsoTwins *twins, const PitIsoEntry *other, const PitIsoEntry *entry)
{
    return other->is_folder == entry->is_folder && !pit_iso_twins_get(twins, other) &&
           (entry->is_folder || other->size == entry->size);
}

static void add_possible(const PitIsoTwins *twins, const GPtrArray *list, const PitIsoEntry *entry,
                         GPtrArray *possible)
{
    for (guint i = 0; list && i < list->len; i++) {
        if (may_be(twins, list->pdata[i], entry))
            g_ptr_array_add(possible, list->pdata[i]);
    }
}

static const GPtrArray *files_at(const PitIsoTwins *twins, guint tree, guint32 lba)
{
    return g_hash_table_lookup(twins->by_extent->pdata[tree], GUINT_TO_POINTER(lba));
}

/* A folder is best known by a file in it that shares its extent with no other. */
static PitIsoEntry *find_by_content(const PitIsoTwins *twins, const PitIsoEntry *folder, guint from,
                                    guint to)
{
    const GPtrArray *children = g_hash_table_lookup(twins->children, folder);

    for (guint i = 0; children && i < children->len; i++) {
        const PitIsoEntry *child = children->pdata[i];
        PitIsoEntry *const *group = pit_iso_twins_get(twins, child);
        const GPtrArray *theirs = has_extent(child) ? files_at(twins, to, child->lba) : NULL;

        if (group && group[to])
            return group[to]->parent;
        if (!group && theirs && theirs->len == 1 && files_at(twins, from, child->lba)->len == 1)
            return ((PitIsoEntry *)theirs->pdata[0])->parent;
    }
    return NULL;
}

/* What is sure without a look at the entry's folder. */
static PitIsoEntry *find_directly(const PitIsoTwins *twins, PitIsoEntry *entry, guint from,
                                  guint to)
{
    PitIsoTree *tree = twins->volume->trees->pdata[to];
    PitIsoEntry *const *group = pit_iso_twins_get(twins, entry);

    if (group)
        return group[to];
    if (!entry->parent)
        return tree->entries->pdata[0];

    PitIsoEntry *twin = entry->is_folder ? find_by_content(twins, entry, from, to) : NULL;
    if (twin)
        return twin;
    twin = pit_iso_tree_find(tree, entry->path);
    return twin && may_be(twins, twin, entry) && (!has_extent(entry) || twin->lba == entry->lba) &&
                   pit_iso_tree_find(twins->volume->trees->pdata[from], twin->path) == entry
               ? twin
               : NULL;
}

/* `folder` is the twin of the entry's parent, or NULL. Each of the two must be the other's best
 * match: two long names may both be most like one short one. */
static PitIsoEntry *find_by_name(const PitIsoTwins *twins, const PitIsoEntry *entry,
                                 const PitIsoEntry *folder, guint from, guint to,
                                 GPtrArray *candidates)
{
    g_autoptr(GPtrArray) rivals = g_ptr_array_new();

    add_possible(twins,
                 has_extent(entry) ? files_at(twins, to, entry->lba)
                                   : g_hash_table_lookup(twins->children, folder),
                 entry, candidates);
    add_possible(twins,
                 has_extent(entry) ? files_at(twins, from, entry->lba)
                                   : g_hash_table_lookup(twins->children, entry->parent),
                 entry, rivals);

    PitIsoEntry *best = find_most_alike(candidates, entry);
    return best && find_most_alike(rivals, best) == entry ? best : NULL;
}

PitIsoEntry *pit_iso_twins_find(const PitIsoTwins *twins, PitIsoEntry *entry, guint from, guint to,
                                GPtrArray *candidates)
{
    if (from == to)
        return entry;

    g_autoptr(GPtrArray) unknown = g_ptr_array_new();
    PitIsoEntry *twin = find_directly(twins, entry, from, to);

    if (!twin && has_extent(entry))
        return find_by_name(twins, entry, NULL, from, to, candidates);
    /* Goes up to a folder that is known, and then down again. */
    for (; !twin && entry->parent; twin = find_directly(twins, entry = entry->parent, from, to))
        g_ptr_array_add(unknown, entry);
    for (guint i = unknown->len; twin && i-- > 0;) {
        g_ptr_array_set_size(candidates, 0);
        twin = find_by_name(twins, unknown->pdata[i], twin, from, to, candidates);
    }
    return twin;
}
