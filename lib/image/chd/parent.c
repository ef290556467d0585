#include "image/chd/parent.h"

#include <string.h>

#include "base/bytes.h"
#include "base/error.h"
#include "base/folder.h"
#include "image/chd/hunk_reader.h"
#include "image/locate.h"

/* As many as PCSX2 and DuckStation follow. */
#define MAX_PARENTS 32
/* Each costs a search of the folder. */
#define MAX_DEAD_ENDS (2 * MAX_PARENTS)

typedef struct {
    PitChdHeader header;
    PitSource *source;
    char *path;
} Member;

static void clear_member(gpointer data)
{
    Member *member = data;

    g_clear_pointer(&member->source, pit_source_unref);
    g_clear_pointer(&member->path, g_free);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Member, clear_member)

static char *format_sha1(const guint8 *sha1)
{
    GString *text = g_string_new(NULL);

    for (int i = 0; i < PIT_CHD_SHA1_SIZE; i++)
        g_string_append_printf(text, "%02x", sha1[i]);
    return g_string_free(text, FALSE);
}

static gboolean open_member(Member *member, const char *path, const PitOpenOptions *options,
                            GError **error)
{
    clear_member(member);
    member->path = g_strdup(path);
    member->source = pit_open_file(path, options, error);
    return member->source && pit_chd_header_read(&member->header, member->source, error);
}

static gboolean is_parent(const Member *member, const Member *child)
{
    return memcmp(member->header.sha1, child->header.parent_sha1, PIT_CHD_SHA1_SIZE) == 0;
}

static gboolean is_among(const char *path, const GArray *members)
{
    for (guint i = 0; i < members->len; i++) {
        const char *other = g_array_index(members, Member, i).path;

        if (g_str_equal(path, other) || pit_same_file(path, other))
            return TRUE;
    }
    return FALSE;
}

/* A child has the SHA-1 that the whole disc would have, so several files may fit. One that needs no
 * parent itself cannot lead into a loop. */
static void search_folder(Member *best, const char *folder, const GArray *line,
                          const GArray *dead_ends, const PitOpenOptions *options)
{
    const Member *child = &g_array_index(line, Member, line->len - 1);
    const PitFileSystem *files = options->files;
    g_autoptr(GPtrArray) paths = !files        ? pit_list_folder(folder, NULL)
                                 : files->list ? files->list(files, folder)
                                               : NULL;

    for (guint i = 0; paths && i < paths->len; i++) {
        const char *path = paths->pdata[i];
        g_auto(Member) member = { 0 };

        if (best->source && !best->header.has_parent)
            return;
        if (!pit_has_extension(path, "chd") ||
            (!files && !g_file_test(path, G_FILE_TEST_IS_REGULAR)) ||
            !open_member(&member, path, options, NULL) || !is_parent(&member, child) ||
            is_among(path, dead_ends))
            continue;
        if (!best->source || !is_among(path, line)) {
            clear_member(best);
            *best = member;
            member = (Member){ 0 };
        }
    }
}

static gboolean names_folder(const PitOpenOptions *options)
{
    return (!options->files || options->files->list) &&
           g_file_test(options->parent, G_FILE_TEST_IS_DIR);
}

/* The option may name a further ancestor, or the parent of the file that is being written. */
static gboolean find_parent(Member *parent, const GArray *line, const GArray *dead_ends,
                            const PitImageFile *file, GError **error)
{
    const Member *child = &g_array_index(line, Member, line->len - 1);
    const PitOpenOptions *options = file->options;
    g_autofree char *folder = g_path_get_dirname(child->path);

    if (options->parent && names_folder(options)) {
        search_folder(parent, options->parent, line, dead_ends, options);
    } else if (options->parent) {
        if (!open_member(parent, options->parent, options, error))
            return FALSE;
        if (!is_parent(parent, child) || is_among(parent->path, dead_ends))
            clear_member(parent);
    }
    if (!parent->source && (line->len > 1 || !file->is_stream))
        search_folder(parent, folder, line, dead_ends, options);
    if (parent->source)
        return TRUE;

    g_autofree char *sha1 = format_sha1(child->header.parent_sha1);
    return PIT_FAIL(error, NOT_FOUND,
                    "%s: needs its parent, the CHD with the SHA-1 %s; put that in the same folder, "
                    "or name it with the parent option",
                    child->source->name, sha1);
}

static gboolean check_parent(Member *parent, const GArray *line, GError **error)
{
    const Member *child = &g_array_index(line, Member, line->len - 1);

    if (is_among(parent->path, line))
        return PIT_FAIL(error, CORRUPT, "%s: its parents form a loop, by way of %s",
                        g_array_index(line, Member, 0).source->name, parent->source->name);
    if (line->len > MAX_PARENTS)
        return PIT_FAIL(error, UNSUPPORTED, "%s: has more than %d parents, or they form a loop",
                        g_array_index(line, Member, 0).source->name, MAX_PARENTS);
    /* The old versions do not state it. */
    if (parent->header.version < PIT_CHD_VERSION)
        parent->header.unit_size = child->header.unit_size;
    if (parent->header.unit_size != child->header.unit_size)
        return PIT_FAIL(error, CORRUPT, "%s: has units of %u bytes, but its parent %s of %u",
                        child->source->name, child->header.unit_size, parent->source->name,
                        parent->header.unit_size);
    return TRUE;
}

static GArray *new_members(void)
{
    GArray *members = g_array_new(FALSE, FALSE, sizeof(Member));

    g_array_set_clear_func(members, clear_member);
    return members;
}

/* Of several files that fit, one may lead into a loop or lack its own parent. Then the next is
 * tried. The first failure is the one to report. */
static gboolean complete_line(GArray *line, const PitImageFile *file, GError **error)
{
    g_autoptr(GArray) dead_ends = new_members();
    g_autoptr(GError) failure = NULL;

    while (g_array_index(line, Member, line->len - 1).header.has_parent) {
        GError **flaw = failure ? NULL : &failure;
        Member parent = { 0 };

        if (find_parent(&parent, line, dead_ends, file, flaw) &&
            check_parent(&parent, line, flaw)) {
            g_array_append_val(line, parent);
            if (file->options->named)
                g_ptr_array_add(file->options->named, g_strdup(parent.path));
            continue;
        }
        clear_member(&parent);
        if (line->len == 1 || dead_ends->len == MAX_DEAD_ENDS) {
            g_propagate_error(error, g_steal_pointer(&failure));
            return FALSE;
        }
        const Member last = { .path = g_strdup(g_array_index(line, Member, line->len - 1).path) };
        g_array_append_val(dead_ends, last);
        g_array_remove_index(line, line->len - 1);
    }
    return TRUE;
}

PitSource *pit_chd_open_lineage(const PitChdHeader *header, const PitImageFile *file,
                                GPtrArray *paths, GError **error)
{
    const Member first = { *header, pit_source_ref(file->source), g_strdup(file->path) };
    g_autoptr(GArray) line = new_members();
    PitSource *units = NULL;

    g_array_append_val(line, first);
    if (!complete_line(line, file, error))
        return NULL;
    for (guint i = 1; i < line->len; i++)
        g_ptr_array_add(paths, g_strdup(g_array_index(line, Member, i).path));
    for (guint i = line->len; i-- > 0;) {
        const Member *member = &g_array_index(line, Member, i);
        g_autoptr(PitSource) parent = units;

        if (!(units = pit_chd_units_open(&member->header, member->source, parent, error)))
            return NULL;
    }
    return units;
}

static gboolean adopt(const Member *parent, PitChdHeader *child, GError **error)
{
    const PitChdHeader *header = &parent->header;
    const char *name = parent->source->name;

    if (pit_all_zero(header->sha1, PIT_CHD_SHA1_SIZE))
        return PIT_FAIL(error, ARGUMENT,
                        "%s: is uncompressed, and so has no SHA-1 for a child to find it by", name);
    if (header->unit_size != child->unit_size)
        return PIT_FAIL(
            error, ARGUMENT,
            "%s: cannot be the parent: its units are of %u bytes, and this disc's of %u", name,
            header->unit_size, child->unit_size);
    if (child->hunk_size && child->hunk_size != header->hunk_size)
        return PIT_FAIL(error, ARGUMENT, "%s: has hunks of %u bytes, as its child must too", name,
                        header->hunk_size);
    child->hunk_size = header->hunk_size;
    child->has_parent = TRUE;
    memcpy(child->parent_sha1, header->sha1, PIT_CHD_SHA1_SIZE);
    return TRUE;
}

static gboolean take_prints(PitChdFinder *finder, PitSource *units, gsize unit_size,
                            const gint *cancel, GError **error)
{
    const guint count = (guint)(units->size / unit_size);
    g_autofree guint8 *batch = g_malloc(PIT_BATCH_SECTORS * unit_size);

    for (guint i = 0; i < count; i++) {
        guint8 *unit = batch + i % PIT_BATCH_SECTORS * unit_size;

        if (unit == batch &&
            (!pit_check_cancel(cancel, error) ||
             !pit_source_read(units, (guint64)i * unit_size, batch,
                              MIN(count - i, PIT_BATCH_SECTORS) * unit_size, error)))
            return FALSE;
        if (pit_chd_units_get_status(units, i) != PIT_STATUS_GOOD) {
            g_autofree char *place = pit_chd_units_locate(units, i);

            return PIT_FAIL(error, CORRUPT, "%s: cannot be a parent: %s is corrupt", units->name,
                            place);
        }
        const PitChdPrint print = pit_chd_print(unit, unit_size, i);
        if (!pit_chd_finder_add(finder, &print, error))
            return FALSE;
    }
    return units->klass->check(units, cancel, error) &&
           (!units->flaw || PIT_FAIL(error, CORRUPT, "%s", units->flaw));
}

PitChdFinder *pit_chd_survey_parent(const char *path, PitChdHeader *child, GPtrArray *paths,
                                    const gint *cancel, GError **error)
{
    const PitOpenOptions options = { 0 };
    g_auto(Member) parent = { 0 };

    if (!open_member(&parent, path, &options, error) || !adopt(&parent, child, error))
        return NULL;
    g_ptr_array_add(paths, g_strdup(path));

    const PitImageFile file = { path, parent.source, &options, .data = NULL };
    g_autoptr(PitSource) units = pit_chd_open_lineage(&parent.header, &file, paths, error);
    g_autoptr(PitChdFinder) finder =
        units
            ? pit_chd_finder_new((guint)(units->size / child->unit_size), pit_chd_hunk_units(child))
            : NULL;
    return finder && take_prints(finder, units, child->unit_size, cancel, error)
               ? g_steal_pointer(&finder)
               : NULL;
}
