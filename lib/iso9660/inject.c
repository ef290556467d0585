#include "iso9660/inject.h"

#include "iso9660/extract.h"
#include "iso9660/folder_edit.h"
#include "iso9660/overlay.h"
#include "iso9660/space.h"

static int depth_of(const PitIsoEntry *entry)
{
    int depth = 0;

    for (; entry->parent; entry = entry->parent)
        depth++;
    return depth;
}

/* How much of two paths agrees, part by part, as far as plain ISO 9660 names keep it. */
static int likeness(const char *a, const char *b)
{
    int score = 0;

    for (; a && b; a = strchr(a, '/'), b = strchr(b, '/')) {
        a += *a == '/';
        b += *b == '/';
        for (; *a && *b && *a != '/' && *b != '/' &&
               (g_ascii_toupper(*a) == g_ascii_toupper(*b) || *a == '_' || *b == '_');
             a++, b++)
            score++;
        score += (!*a || *a == '/') && (!*b || *b == '/');
    }
    return score;
}

/* Trees share their files' extents, but an empty file's means nothing, and a folder has its own.
 * NULL if there is no twin, or no single best one. */
static const PitIsoEntry *find_by_extent(const PitIsoTree *tree, const PitIsoEntry *entry)
{
    const gboolean has_extent = entry->size > 0 && !entry->is_folder;
    const PitIsoEntry *best = NULL;
    int best_score = has_extent ? -1 : depth_of(entry) - 1;

    for (guint i = 0; i < tree->entries->len; i++) {
        const PitIsoEntry *other = tree->entries->pdata[i];

        if (other->is_folder != entry->is_folder ||
            (!entry->is_folder && other->size != entry->size) ||
            (has_extent ? other->lba != entry->lba : depth_of(other) != depth_of(entry)))
            continue;

        const int score = likeness(entry->path, other->path);
        best = score > best_score ? other : score == best_score ? NULL : best;
        best_score = MAX(best_score, score);
    }
    return best;
}

/* A folder is best known by a file in it. */
static const PitIsoEntry *find_twin(const PitIsoTree *from, const PitIsoEntry *entry,
                                    const PitIsoTree *tree)
{
    if (tree == from)
        return entry;
    for (guint i = 0; entry->is_folder && entry->parent && i < from->entries->len; i++) {
        const PitIsoEntry *child = from->entries->pdata[i];
        const PitIsoEntry *twin = child->parent == entry && !child->is_folder && child->size > 0
                                      ? find_by_extent(tree, child)
                                      : NULL;

        if (twin)
            return twin->parent;
    }
    return find_by_extent(tree, entry);
}

/* In the first tree that has the path. */
static const PitIsoEntry *find(const PitIsoVolume *volume, const char *path,
                               const PitIsoTree **tree)
{
    const PitIsoEntry *entry = NULL;

    for (guint i = 0; !entry && i < volume->trees->len; i++)
        entry = pit_iso_tree_find(*tree = volume->trees->pdata[i], path);
    return entry;
}

static gboolean fail_no_twin(const PitReader *overlay, const PitIsoEntry *entry, GError **error)
{
    return PIT_FAIL(error, UNSUPPORTED,
                    "%s: cannot tell which entry is /%s in the disc's other trees", overlay->name,
                    entry->path);
}

static gboolean replace(PitReader *overlay, const PitIsoVolume *volume, const PitIsoTree *named,
                        const PitIsoEntry *entry, PitSource *content, guint32 *lba, GError **error)
{
    const guint32 size = (guint32)content->size;
    gboolean has_form2 = FALSE;

    if (entry->is_folder || entry->link)
        return PIT_FAIL(error, ARGUMENT, "%s: /%s is a folder or a link", overlay->name,
                        entry->path);
    if (!pit_iso_check_extent(overlay, entry, error) ||
        !pit_iso_has_form2(overlay, entry, &has_form2, error))
        return FALSE;
    if (has_form2)
        return PIT_FAIL(error, UNSUPPORTED,
                        "%s: /%s has Form 2 sectors, which a plain file cannot replace",
                        overlay->name, entry->path);
    if (!pit_iso_allocate(overlay, volume, entry, size, content->name, lba, error))
        return FALSE;
    if (volume->has_udf && (size != entry->size || *lba != entry->lba))
        return PIT_FAIL(error, UNSUPPORTED,
                        "%s: the disc also has UDF, so /%s must keep its size and place",
                        overlay->name, entry->path);
    pit_overlay_set_file(overlay, *lba, content,
                         *lba == entry->lba &&
                             pit_iso_sectors(size) == pit_iso_sectors(entry->size));
    for (guint i = 0; i < volume->trees->len; i++) {
        const PitIsoEntry *twin = find_twin(named, entry, volume->trees->pdata[i]);

        if (!twin)
            return fail_no_twin(overlay, entry, error);
        if (!pit_iso_set_extent(overlay, twin, *lba, size, error))
            return FALSE;
    }
    return TRUE;
}

/* Each change may move folders and take space, so the volume is read anew for each tree. */
static gboolean add_to_tree(PitReader *overlay, guint index, const char *folder_path,
                            const char *name, guint32 lba, guint32 size, GError **error)
{
    g_autoptr(PitIsoVolume) volume = pit_iso_volume_read(overlay, error);

    if (!volume)
        return FALSE;

    const PitIsoTree *tree = volume->trees->pdata[index];
    return pit_iso_add_record(overlay, volume, tree, pit_iso_tree_find(tree, folder_path), name,
                              lba, size, error);
}

static gboolean add(PitReader *overlay, const PitIsoVolume *volume, const char *path,
                    PitSource *content, guint32 *lba, GError **error)
{
    g_autofree char *slashed = g_strdelimit(g_strconcat("/", path, NULL), "\\", '/');
    g_autofree char *parent = g_path_get_dirname(slashed), *name = g_path_get_basename(slashed);
    const PitIsoTree *named = NULL;
    const PitIsoEntry *folder = find(volume, parent, &named);

    if (!folder || !folder->is_folder || g_str_has_suffix(slashed, "/"))
        return PIT_FAIL(error, NOT_FOUND, "%s: there is no folder on the disc to hold %s",
                        overlay->name, path);
    if (volume->has_udf)
        return PIT_FAIL(error, UNSUPPORTED, "%s: the disc also has UDF, so no file can be added",
                        overlay->name);
    if (g_str_has_suffix(name, ";1"))
        name[strlen(name) - 2] = '\0';
    if (!pit_iso_allocate(overlay, volume, NULL, (guint32)content->size, content->name, lba, error))
        return FALSE;
    pit_overlay_set_file(overlay, *lba, content, FALSE);
    for (guint i = 0; i < volume->trees->len; i++) {
        const PitIsoEntry *twin = find_twin(named, folder, volume->trees->pdata[i]);

        if (!twin)
            return fail_no_twin(overlay, folder, error);
        if (!add_to_tree(overlay, i, twin->path, name, *lba, (guint32)content->size, error))
            return FALSE;
    }
    return TRUE;
}

gboolean pit_iso_inject(PitReader *overlay, const char *path, PitSource *content, guint32 *lba,
                        GError **error)
{
    g_autoptr(PitIsoVolume) volume = pit_iso_volume_read(overlay, error);
    const PitIsoTree *named = NULL;

    if (!volume)
        return FALSE;
    if (((PitIsoTree *)volume->trees->pdata[0])->base != 0)
        return PIT_FAIL(
            error, UNSUPPORTED,
            "%s: the file system of track %d was made for LBA 0; change it as an ISO of its own",
            overlay->name, volume->track->number);
    if (content->size > (guint64)PIT_LBA_LIMIT * PIT_USER_DATA_SIZE)
        return PIT_FAIL(error, NO_SPACE, "%s is larger than any CD", content->name);

    const PitIsoEntry *entry = find(volume, path, &named);
    return entry ? replace(overlay, volume, named, entry, content, lba, error)
                 : add(overlay, volume, path, content, lba, error);
}
