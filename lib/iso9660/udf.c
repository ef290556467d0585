#include "iso9660/udf.h"

#include <udfread/udfread.h>

#include "base/error.h"
#include "iso9660/udf_input.h"

enum {
    /* Keeps an extent's size within 32 bits. */
    MAX_EXTENT_SIZE = 1 << 30,
    MAX_EXTENTS = 1 << 20,
    /* Files may share blocks, but a real disc's do not so often. */
    MAX_STEPS = 4 * PIT_LONGEST_DISC,

    /* The components of a link's target; ECMA-167, 4/14.16. */
    COMPONENT_SIZE = 4,
    COMPONENT_PARENT = 3,
    COMPONENT_SELF = 4,
    COMPONENT_NAME = 5,
};

G_DEFINE_AUTOPTR_CLEANUP_FUNC(udfread, udfread_close)
G_DEFINE_AUTOPTR_CLEANUP_FUNC(UDFDIR, udfread_closedir)
G_DEFINE_AUTOPTR_CLEANUP_FUNC(UDFFILE, udfread_file_close)

typedef struct {
    PitIsoWalk *walk;
    PitIsoTree *tree;
    PitUdfInput *input;
    GHashTable *visited; /* the LBAs of the folders' entries */
    guint64 steps, extents;
} Pass;

/* For the result of a call to the library. */
static gboolean check(const Pass *pass, gboolean has_worked, const char *path, GError **error)
{
    if (pass->input->flaw) {
        g_propagate_error(error, g_steal_pointer(&pass->input->flaw));
        return FALSE;
    }
    return has_worked || PIT_FAIL(error, CORRUPT, "%s: libudfread cannot read /%s in UDF",
                                  pass->walk->reader->name, path);
}

/* The library gives each half of a surrogate pair as a character of its own. */
static char *decode_name(const char *name)
{
    g_autofree gunichar2 *units = g_new(gunichar2, strlen(name) + 1);
    glong count = 0;

    for (const char *at = name; *at; at = g_utf8_next_char(at))
        units[count++] = g_utf8_get_char(at) ? (gunichar2)g_utf8_get_char(at) : '_';

    char *text = g_utf16_to_utf8(units, count, NULL, NULL, NULL);
    return text ? text : g_utf8_make_valid(name, -1);
}

static char *decode_link(const guint8 *bytes, gsize size)
{
    GString *target = g_string_new(NULL);

    for (gsize at = 0; at + COMPONENT_SIZE <= size && at + COMPONENT_SIZE + bytes[at + 1] <= size;
         at += COMPONENT_SIZE + bytes[at + 1]) {
        const guint8 type = bytes[at], length = bytes[at + 1], *name = bytes + at + COMPONENT_SIZE;
        g_autofree char *text =
            type == COMPONENT_NAME && length > 0
                ? g_convert((const char *)name + 1, length - 1, "UTF-8",
                            name[0] == 16 ? "UTF-16BE" : "ISO-8859-1", NULL, NULL, NULL)
                : NULL;

        if (type < COMPONENT_PARENT || (target->len > 0 && target->str[target->len - 1] != '/'))
            g_string_append_c(target, '/');
        g_string_append(target, text                       ? text
                                : type == COMPONENT_PARENT ? ".."
                                : type == COMPONENT_SELF   ? "."
                                                           : "");
    }
    return g_string_free(target, FALSE);
}

static gboolean read_content(const Pass *pass, UDFFILE *file, PitIsoEntry *entry, GError **error)
{
    guint8 bytes[2 * UDF_BLOCK_SIZE];
    const gsize size = MIN(entry->size, sizeof bytes);

    pass->input->reads_content = TRUE;
    if (!check(pass,
               size == entry->size &&
                   (size == 0 || udfread_file_read(file, bytes, size) == (gssize)size),
               entry->path, error))
        return FALSE;
    if (pass->input->entry.is_link) {
        entry->link = decode_link(bytes, size);
        entry->size = 0;
    } else {
        entry->content = g_bytes_new(bytes, size);
    }
    pass->walk->name_bytes += size;
    return TRUE;
}

/* The library tells only where each block is, and 0 for one that is not recorded. */
static gboolean map_extents(Pass *pass, UDFFILE *file, PitIsoEntry *entry, GError **error)
{
    const guint32 blocks = (guint32)pit_iso_sectors(entry->size);
    PitIsoExtent *last = NULL;

    entry->extents = g_array_new(FALSE, TRUE, sizeof *last);
    pass->steps += (guint64)blocks * pass->input->blocks;
    for (guint32 block = 0;
         block < blocks && pass->steps <= MAX_STEPS && pass->extents <= MAX_EXTENTS; block++) {
        const guint32 lba = udfread_file_lba(file, block);

        if (!last || last->size == MAX_EXTENT_SIZE || last->is_hole != (lba == 0) ||
            (lba != 0 && lba != last->lba + last->size / UDF_BLOCK_SIZE)) {
            g_array_append_vals(entry->extents, &(PitIsoExtent){ lba, .is_hole = lba == 0 }, 1);
            last = &g_array_index(entry->extents, PitIsoExtent, entry->extents->len - 1);
            pass->extents++;
        }
        if (block == 0 && lba != 0)
            entry->lba = lba;
        last->size += (guint32)MIN(entry->size - (guint64)block * UDF_BLOCK_SIZE, UDF_BLOCK_SIZE);
    }
    return (pass->steps <= MAX_STEPS && pass->extents <= MAX_EXTENTS) ||
           PIT_FAIL(error, UNSUPPORTED,
                    "%s: by /%s, the files in UDF take more than %d blocks or %d extents",
                    pass->walk->reader->name, entry->path, MAX_STEPS, MAX_EXTENTS);
}

static PitIsoEntry *add_entry(const Pass *pass, PitIsoEntry *folder, const char *path)
{
    PitIsoEntry *entry = pit_iso_tree_add(pass->tree, folder, g_strdup(path));

    entry->lba = pass->input->entry.lba;
    entry->time = pass->input->entry.time;
    return entry;
}

static gboolean take_file(Pass *pass, PitIsoEntry *folder, UDFFILE *file, const char *path,
                          GError **error)
{
    const PitUdfEntry facts = pass->input->entry;

    if (!check(pass,
               file && (guint64)udfread_file_size(file) <= (guint64)MAX_STEPS * UDF_BLOCK_SIZE,
               path, error))
        return FALSE;
    if (facts.is_special) {
        if (!pass->walk->is_silent)
            pit_reader_warn(pass->walk->reader, "/%s is a device or the like, and is left out",
                            path);
        return TRUE;
    }
    /* The library would give zeros for the rest. */
    if (!facts.is_embedded && facts.covered < (guint64)udfread_file_size(file))
        return PIT_FAIL(error, CORRUPT, "%s: in UDF, the extents of /%s do not cover its size",
                        pass->walk->reader->name, path);

    PitIsoEntry *entry = add_entry(pass, folder, path);
    entry->size = (guint64)udfread_file_size(file);
    entry->is_executable = facts.is_executable;
    if (facts.is_embedded || facts.is_link ? read_content(pass, file, entry, error)
                                           : map_extents(pass, file, entry, error))
        return TRUE;
    g_ptr_array_remove_index(pass->tree->entries, pass->tree->entries->len - 1);
    return FALSE;
}

typedef struct {
    PitIsoEntry *entry;
    UDFDIR *listing;
} Folder;

static void clear_folder(gpointer folder)
{
    g_clear_pointer(&((Folder *)folder)->listing, udfread_closedir);
}

/* Takes over `listing`. One whose entry was not read just now has been opened before. */
static gboolean take_folder(Pass *pass, PitIsoEntry *parent, UDFDIR *listing, const char *path,
                            GArray *folders, GError **error)
{
    g_autoptr(UDFDIR) owned = listing;
    const guint32 lba = pass->input->entry.lba;

    if (!check(pass, listing != NULL, path, error))
        return FALSE;
    if (lba == 0 || !g_hash_table_add(pass->visited, GUINT_TO_POINTER(lba)))
        return PIT_FAIL(error, CORRUPT, "%s: the folder /%s loops, or is there twice",
                        pass->walk->reader->name, path);

    Folder folder = { add_entry(pass, parent, path), g_steal_pointer(&owned) };
    folder.entry->is_folder = TRUE;
    g_array_append_val(folders, folder);
    return TRUE;
}

static gboolean take_name(Pass *pass, Folder folder, const struct udfread_dirent *found,
                          GArray *folders, GError **error)
{
    g_autofree char *name = decode_name(found->d_name);
    g_autofree char *path = pit_iso_walk_join(pass->walk, folder.entry, name, FALSE);

    pit_udf_input_rewind(pass->input);
    if (!pit_iso_walk_count(pass->walk, path, folder.entry->lba, error))
        return FALSE;
    if (found->d_type == UDF_DT_DIR)
        return take_folder(pass, folder.entry, udfread_opendir_at(folder.listing, found->d_name),
                           path, folders, error);

    g_autoptr(UDFFILE) file = udfread_file_openat(folder.listing, found->d_name);
    return take_file(pass, folder.entry, file, path, error);
}

gboolean pit_udf_walk_tree(PitIsoWalk *walk, PitIsoTree *tree, const PitTrack *track,
                           GError **error)
{
    g_auto(PitUdfInput) input;

    pit_udf_input_init(&input, walk->reader, track);

    g_autoptr(udfread) udf = udfread_init();
    g_autoptr(GHashTable) visited = g_hash_table_new(NULL, NULL);
    g_autoptr(GArray) folders = g_array_new(FALSE, FALSE, sizeof(Folder));
    Pass pass = { walk, tree, &input, visited, 0, 0 };
    const gboolean is_open = udfread_open_input(udf, &input.input) == 0;

    /* The volume's own descriptors are all there twice. */
    if (is_open)
        g_clear_error(&input.flaw);
    tree->is_udf = TRUE;
    g_array_set_clear_func(folders, clear_folder);
    if (!take_folder(&pass, NULL, is_open ? udfread_opendir(udf, "/") : NULL, "", folders, error))
        return FALSE;
    for (guint i = 0; i < folders->len; i++) {
        const Folder folder = g_array_index(folders, Folder, i);

        for (struct udfread_dirent found; udfread_readdir(folder.listing, &found);) {
            GError *flaw = NULL;

            if (take_name(&pass, folder, &found, folders, &flaw))
                continue;
            /* Past a limit, nothing more would be taken. */
            if (flaw->code == PIT_ERROR_UNSUPPORTED)
                return pit_iso_walk_tolerate(walk, flaw, error);
            if (!pit_iso_walk_tolerate(walk, flaw, error))
                return FALSE;
        }
    }
    return TRUE;
}
