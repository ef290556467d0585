#include "iso9660/inject.h"

#include "base/error.h"
#include "iso9660/block.h"
#include "iso9660/cut.h"
#include "iso9660/extract.h"
#include "iso9660/folder_edit.h"
#include "iso9660/overlay.h"
#include "iso9660/twins.h"

typedef struct {
    PitReader *overlay;
    PitIsoVolume *volume;
    PitIsoSpace *space;
    PitIsoTwins *twins;
    PitInjection *injections;
    GPtrArray *paths;  /* of those, decoded */
    GHashTable *named; /* for each entry that the user names, the last injection to do so */
} Editor;

static PitIsoTree *tree_at(const Editor *editor, guint position)
{
    return editor->volume->trees->pdata[position];
}

static const char *path_of(const Editor *editor, const PitInjection *injection)
{
    return editor->paths->pdata[injection - editor->injections];
}

/* Of names that share an extent, the user can say which belong together by giving both one file. */
static PitIsoEntry *choose_twin(const Editor *editor, const GPtrArray *candidates,
                                const PitSource *content)
{
    for (guint i = 0; content && i < candidates->len; i++) {
        const PitInjection *other = g_hash_table_lookup(editor->named, candidates->pdata[i]);

        if (other && strcmp(other->content->name, content->name) == 0)
            return candidates->pdata[i];
    }
    return NULL;
}

static gboolean fail_ambiguous(const Editor *editor, const PitIsoEntry *entry,
                               const GPtrArray *candidates, GError **error)
{
    g_autoptr(GPtrArray) labels = g_ptr_array_new_with_free_func(g_free);
    g_autoptr(GString) list = g_string_new(NULL);

    for (guint i = 0; i < candidates->len; i++)
        g_ptr_array_add(labels, pit_iso_entry_label(candidates->pdata[i]));
    pit_append_files(list, labels);
    return PIT_FAIL(
        error, UNSUPPORTED,
        "%s: cannot tell which entry is /%s in another of the disc's trees%s: it may be%s",
        editor->overlay->name, entry->path,
        entry->is_folder ? "" : ", unless you give that one the same file", list->str + 1);
}

/* The entry in each tree, or NULL where a tree lacks it. */
static PitIsoEntry **find_group(const Editor *editor, PitIsoEntry *entry, guint from,
                                const PitSource *content, GError **error)
{
    PitIsoEntry **group = pit_iso_twins_get(editor->twins, entry);

    if (group)
        return group;

    g_autofree PitIsoEntry **found = g_new0(PitIsoEntry *, editor->volume->trees->len);
    for (guint to = 0; to < editor->volume->trees->len; to++) {
        g_autoptr(GPtrArray) candidates = g_ptr_array_new();

        found[to] = pit_iso_twins_find(editor->twins, entry, from, to, candidates);
        if (!found[to] && candidates->len > 0 &&
            !(found[to] = choose_twin(editor, candidates, content))) {
            fail_ambiguous(editor, entry, candidates, error);
            return NULL;
        }
    }
    return pit_iso_twins_join(editor->twins, found);
}

static gboolean is_booted(const PitIsoVolume *volume, const PitIsoEntry *entry)
{
    for (guint i = 0; entry->size > 0 && i < volume->structures->len; i++) {
        if (g_array_index(volume->structures, PitIsoStructure, i).lba == entry->lba)
            return TRUE;
    }
    return FALSE;
}

static gboolean has_subheader(PitSource *content)
{
    guint8 copies[2][4];

    return content->size % PIT_MODE2_SIZE == 0 &&
           pit_source_read(content, 0, copies, sizeof copies, NULL) &&
           memcmp(copies[0], copies[1], sizeof copies[0]) == 0;
}

/* Gives the size that the folders are to state. */
static gboolean measure(const Editor *editor, const PitIsoEntry *entry, PitOverlayFile *file,
                        guint32 *size, GError **error)
{
    const char *name = editor->overlay->name;

    if (entry->is_folder || entry->link)
        return PIT_FAIL(error, ARGUMENT, "%s: /%s is a folder or a link", name, entry->path);
    if (entry->extents)
        return PIT_FAIL(error, UNSUPPORTED, "%s: /%s is interleaved or has several extents", name,
                        entry->path);
    if (!pit_iso_check_extent(editor->overlay, entry, error) ||
        !pit_iso_has_form2(editor->overlay, entry, &file->is_raw, error))
        return FALSE;
    if (file->is_raw && !has_subheader(file->content))
        return PIT_FAIL(error, UNSUPPORTED,
                        "%s: /%s has Form 2 sectors, so %s must consist of sectors of 2336 bytes, "
                        "as extract writes them",
                        name, entry->path, file->content->name);

    const guint32 count = (guint32)(file->content->size / PIT_MODE2_SIZE);
    *size = !file->is_raw                                ? (guint32)file->content->size
            : (int)count == pit_iso_sectors(entry->size) ? (guint32)entry->size
                                                         : count * PIT_USER_DATA_SIZE;
    return TRUE;
}

static gboolean replace(const Editor *editor, PitIsoEntry *entry, guint from,
                        PitInjection *injection, GError **error)
{
    PitOverlayFile file = { .content = injection->content };
    const char *name = editor->overlay->name;
    guint32 size = 0;

    if (!measure(editor, entry, &file, &size, error) ||
        !pit_iso_allocate(editor->space, entry, size, file.content->name, &file.lba, error))
        return FALSE;
    if (editor->volume->has_udf && (size != entry->size || file.lba != entry->lba))
        return PIT_FAIL(error, UNSUPPORTED,
                        "%s: the disc also has UDF, so /%s must keep its size and place", name,
                        entry->path);
    if (file.lba != entry->lba && is_booted(editor->volume, entry))
        return PIT_FAIL(error, UNSUPPORTED,
                        "%s: the disc boots from /%s, which must keep its place", name,
                        entry->path);

    PitIsoEntry **group = find_group(editor, entry, from, file.content, error);
    file.keeps_subheaders =
        file.lba == entry->lba && pit_iso_sectors(size) == pit_iso_sectors(entry->size);
    for (guint i = 0; group && i < editor->volume->trees->len; i++) {
        if (group[i] && !pit_iso_set_extent(editor->overlay, group[i], file.lba, size, error))
            return FALSE;
    }
    pit_overlay_set_file(editor->overlay, &file);
    injection->lba = file.lba;
    return group != NULL;
}

/* Makes an entry in each tree that has the folder. They get their records later. */
static PitIsoEntry **add_entries(const Editor *editor, PitIsoEntry **folders, const char *name,
                                 gboolean is_folder)
{
    g_autofree PitIsoEntry **added = g_new0(PitIsoEntry *, editor->volume->trees->len);

    for (guint i = 0; i < editor->volume->trees->len; i++) {
        if (!folders[i])
            continue;
        added[i] = pit_iso_tree_add(
            tree_at(editor, i), folders[i],
            g_strconcat(folders[i]->path, *folders[i]->path ? "/" : "", name, NULL));
        added[i]->is_folder = is_folder;
    }
    return pit_iso_twins_join(editor->twins, added);
}

/* A lesser tree makes do with "_", but the one that people see must hold the name. */
static gboolean check_characters(const Editor *editor, const char *names, GError **error)
{
    const PitIsoTree *best = tree_at(editor, 0);
    const PitCodePage *page = best->page;

    if (!page && !best->is_joliet && !best->has_rock_ridge && !g_str_is_ascii(names))
        pit_reader_warn(
            editor->overlay,
            "what is not ASCII in %s becomes \"_\", unless the encoding option names a code page",
            names);
    for (const char *at = names; page && *at; at = g_utf8_next_char(at)) {
        const int size = (int)(g_utf8_next_char(at) - at);
        g_autofree char *bytes = size > 1 ? pit_code_page_encode(page, at, size) : NULL;

        if (size > 1 && !bytes)
            return PIT_FAIL(error, ARGUMENT,
                            "%s: %s cannot be added, since the disc's names are in %s, which has "
                            "no \"%.*s\"; the encoding option names another",
                            editor->overlay->name, names, pit_code_page_get_name(page), size, at);
    }
    return TRUE;
}

static gboolean add(const Editor *editor, PitInjection *injection, GError **error)
{
    const char *given = path_of(editor, injection);
    g_autofree char *path = pit_iso_tidy_path(given);
    const char *disc = editor->overlay->name;
    PitIsoEntry *folder = NULL;
    guint from = 0;
    gsize known = strlen(path);

    if (editor->volume->has_udf)
        return PIT_FAIL(error, UNSUPPORTED, "%s: the disc also has UDF, so no file can be added",
                        disc);
    while (!folder) {
        const char *slash = g_strrstr_len(path, (gssize)known, "/");
        g_autofree char *above = g_strndup(path, known = slash ? (gsize)(slash - path) : 0);

        folder = pit_iso_volume_find(editor->volume, above, &from);
    }
    if (!folder->is_folder || strchr("/\\", given[strlen(given) - 1]))
        return PIT_FAIL(error, ARGUMENT, "%s: there can be no file %s on the disc", disc, given);
    if (!check_characters(editor, path + known + (known > 0), error))
        return FALSE;

    g_auto(GStrv) names = g_strsplit(path + known + (known > 0), "/", -1);
    PitIsoEntry **group = find_group(editor, folder, from, NULL, error);
    PitOverlayFile file = { .content = injection->content };
    const guint32 size = (guint32)file.content->size;
    if (!group ||
        !pit_iso_allocate(editor->space, NULL, size, file.content->name, &file.lba, error))
        return FALSE;
    for (char **name = names; *name; name++)
        group = add_entries(editor, group, *name, name[1] != NULL);
    for (guint i = 0; i < editor->volume->trees->len; i++) {
        if (group[i] && !pit_iso_set_extent(editor->overlay, group[i], file.lba, size, error))
            return FALSE;
    }
    pit_overlay_set_file(editor->overlay, &file);
    injection->lba = file.lba;
    return TRUE;
}

/* Whether one of its twins has just been given the same file. */
static gboolean is_done(const Editor *editor, const PitIsoEntry *entry, PitInjection *injection)
{
    PitIsoEntry **group = pit_iso_twins_get(editor->twins, entry);

    for (guint i = 0; group && i < editor->volume->trees->len; i++) {
        const PitInjection *other = g_hash_table_lookup(editor->named, group[i]);

        if (other && other < injection &&
            strcmp(other->content->name, injection->content->name) == 0) {
            injection->lba = other->lba;
            return TRUE;
        }
    }
    return FALSE;
}

static gboolean update_second_descriptor(PitReader *overlay, const PitIsoTree *tree, GError **error)
{
    guint8 first[PIT_USER_DATA_SIZE], second[PIT_USER_DATA_SIZE];

    if (!tree->second_descriptor)
        return TRUE;
    if (!pit_iso_read_block(overlay, (guint32)tree->descriptor, first, error) ||
        !pit_iso_read_block(overlay, (guint32)tree->second_descriptor, second, error))
        return FALSE;
    memcpy(second + ISO_VOLUME_SIZE, first + ISO_VOLUME_SIZE, ISO_ESCAPES - ISO_VOLUME_SIZE);
    memcpy(second + ISO_PATH_TABLE_SIZE, first + ISO_PATH_TABLE_SIZE,
           ISO_ROOT + ISO_DATE - ISO_PATH_TABLE_SIZE);
    pit_overlay_set_block(overlay, (guint32)tree->second_descriptor, second);
    return TRUE;
}

static gboolean edit(const Editor *editor, guint count, GError **error)
{
    const PitMedium *medium = editor->overlay->disc->medium;
    PitInjection *const end = editor->injections + count;
    guint tree = 0;

    if (((const PitIsoTree *)editor->volume->trees->pdata[0])->is_udf)
        return PIT_FAIL(error, UNSUPPORTED, "%s: its files are in UDF, which cannot be changed",
                        editor->overlay->name);
    for (PitInjection *injection = editor->injections; injection < end; injection++) {
        char *path = pit_iso_volume_decode_path(editor->volume, injection->path);

        if (!path)
            return PIT_FAIL(error, ARGUMENT, "%s: give the name %s in UTF-8", editor->overlay->name,
                            injection->path);
        g_ptr_array_add(editor->paths, path);

        PitIsoEntry *entry = pit_iso_volume_find(editor->volume, path, &tree);
        if (injection->content->size > (guint64)medium->lba_limit * PIT_USER_DATA_SIZE)
            return PIT_FAIL(error, NO_SPACE, "%s is larger than any %s", injection->content->name,
                            medium->name);
        if (injection->content->size > G_MAXUINT32 - PIT_USER_DATA_SIZE)
            return PIT_FAIL(error, UNSUPPORTED, "%s: a file of 4 GiB or more cannot be injected",
                            injection->content->name);
        if (entry)
            g_hash_table_insert(editor->named, entry, injection);
    }
    for (PitInjection *injection = editor->injections; injection < end; injection++) {
        PitIsoEntry *entry = pit_iso_volume_find(editor->volume, path_of(editor, injection), &tree);

        if (!(entry ? is_done(editor, entry, injection) ||
                          replace(editor, entry, tree, injection, error)
                    : add(editor, injection, error)))
            return FALSE;
    }
    for (guint i = 0; i < editor->volume->trees->len; i++) {
        if (!pit_iso_write_new_entries(editor->overlay, editor->space, tree_at(editor, i), error))
            return FALSE;
    }
    gboolean ok = pit_iso_space_finish(editor->space, error);
    for (guint i = 0; ok && i < editor->volume->trees->len; i++)
        ok = update_second_descriptor(editor->overlay, tree_at(editor, i), error);
    return ok;
}

/* New sectors at the end would hide that the image is cut, and a folder that was passed over may
 * hold what seems free. */
static gboolean check_volume(PitReader *image, const PitIsoVolume *volume, GError **error)
{
    const PitIsoTree *displaced = pit_iso_volume_find_displaced(volume);
    g_autoptr(GArray) findings = pit_findings_new();

    if (displaced && displaced->origin > 0)
        return PIT_FAIL(error, UNSUPPORTED,
                        "%s: the file system of track %d was made for LBA %u, and can be changed "
                        "only in an image of the whole disc that has it there",
                        image->name, volume->track->number, displaced->origin);
    if (displaced)
        return PIT_FAIL(
            error, UNSUPPORTED,
            "%s: the file system of track %d was made for LBA 0; change it as an ISO of its own",
            image->name, volume->track->number);
    if (!volume->is_whole)
        return PIT_FAIL(error, CORRUPT,
                        "%s: the file system of track %d is damaged; repair it first", image->name,
                        volume->track->number);
    pit_iso_find_cut(image, volume, findings);
    return findings->len == 0 ||
           PIT_FAIL(error, CORRUPT,
                    "%s: the data ends at LBA %d, before its volume does; repair it first",
                    image->name, g_array_index(findings, PitFinding, 0).lba);
}

/* An Apple partition map, an HFS volume, or a second volume for xorriso's partition_offset. */
static void warn_of_other_side(PitReader *image, const PitIsoVolume *volume)
{
    enum {
        HFS_HEADER = 1024,
        MBR_FIRST_START = 454,
        MBR_SIGNATURE = 510
    };
    const guint32 start = (guint32)MAX(volume->track->index[1], 0);
    guint8 block[PIT_USER_DATA_SIZE];

    if (!pit_iso_read_block(image, start, block, NULL))
        return;

    const guint32 partition = pit_load_le32(block + MBR_FIRST_START) / 4;
    if (memcmp(block, "ER", 2) == 0 || memcmp(block + HFS_HEADER, "BD", 2) == 0 ||
        (pit_load_be16(block + MBR_SIGNATURE) == 0x55aa && partition > 0 &&
         pit_iso_read_block(image, start + partition + ISO_FIRST_DESCRIPTOR, block, NULL) &&
         memcmp(block + 1, "CD001", 5) == 0))
        pit_report_add(
            image->report, PIT_LOSS,
            "%s: the disc also has an HFS side or a partition with its own folders; those "
            "are not updated, and may show replaced files wrongly",
            image->name);
}

PitReader *pit_iso_inject(PitReader *image, PitInjection *injections, guint count, GError **error)
{
    g_autoptr(PitIsoVolume) volume = pit_iso_volume_read(image, error);

    if (!volume || !check_volume(image, volume, error))
        return NULL;
    warn_of_other_side(image, volume);

    g_autoptr(PitReader) overlay = pit_overlay_new(image);
    g_autoptr(PitIsoSpace) space = pit_iso_space_new(overlay, image, volume);
    g_autoptr(PitIsoTwins) twins = pit_iso_twins_new(volume);
    g_autoptr(GHashTable) named = g_hash_table_new(NULL, NULL);
    g_autoptr(GPtrArray) paths = g_ptr_array_new_with_free_func(g_free);
    const Editor editor = { overlay, volume, space, twins, injections, paths, named };
    return edit(&editor, count, error) ? g_steal_pointer(&overlay) : NULL;
}
