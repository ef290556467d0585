#include "image/packed.h"

#include "base/error.h"
#include "image/finder.h"

#define MAX_NAMED_DISCS 5

static PitOpenOptions enter(PitArchive *archive, const PitOpenOptions *options)
{
    PitOpenOptions inside = *options;

    inside.files = pit_archive_get_files(archive);
    pit_archive_prepare(archive, options->spool_folder, &options->cancel);
    return inside;
}

GArray *pit_archive_find_discs(PitArchive *archive, const PitOpenOptions *options)
{
    g_autoptr(GHashTable) claimed = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    g_autoptr(GArray) files = pit_archive_list(archive);
    const PitOpenOptions inside = enter(archive, options);
    GArray *discs = pit_find_discs(files, FALSE, claimed, &inside);

    g_ptr_array_unref(pit_archive_take_opened(archive));
    pit_archive_prepare(archive, options->spool_folder, NULL);
    return discs;
}

static void fail_choice(const PitArchive *archive, const GArray *discs, GError **error)
{
    g_autofree char *name = g_filename_display_name(pit_archive_get_path(archive));
    g_autoptr(GString) list = g_string_new(NULL);

    for (guint i = 0; i < MIN(discs->len, MAX_NAMED_DISCS); i++)
        g_string_append_printf(list, "%s\"%s\"", i ? ", " : "",
                               g_array_index(discs, PitFoundDisc, i).path);
    if (discs->len == 0)
        g_set_error(error, PIT_ERROR, PIT_ERROR_UNKNOWN_FORMAT,
                    "%s: the archive holds no disc image", name);
    else
        g_set_error(error, PIT_ERROR, PIT_ERROR_ARGUMENT,
                    "%s: holds %u discs; name one of them: %s%s", name, discs->len, list->str,
                    discs->len > MAX_NAMED_DISCS ? " and so on" : "");
}

/* Returns the member to open. */
static char *choose_disc(PitArchive *archive, const char *path, const PitOpenOptions *options,
                         GError **error)
{
    if (!g_str_equal(path, pit_archive_get_path(archive)))
        return g_strdup(path);

    g_autoptr(GArray) discs = pit_archive_find_discs(archive, options);
    if (discs->len == 1)
        return g_strdup(g_array_index(discs, PitFoundDisc, 0).path);
    if (pit_check_cancel(options->cancel, error))
        fail_choice(archive, discs, error);
    return NULL;
}

/* The reader answers for each member's CRC, even under an ECM or a CHD. */
static gboolean adopt_members(PitReader *reader, const GPtrArray *members, GError **error)
{
    for (guint i = 0; i < members->len; i++) {
        PitSource *member = members->pdata[i];

        g_ptr_array_remove(reader->watched, member);
        member->was_read = FALSE;
        if (!member->flaw)
            pit_reader_watch(reader, member);
        else if (!pit_reader_tolerate(
                     reader, g_error_new_literal(PIT_ERROR, PIT_ERROR_CORRUPT, member->flaw),
                     error))
            return FALSE;
    }
    return TRUE;
}

/* What the image's own reader finds wrong with damaged bytes would only mislead. */
static void blame_archive(const GPtrArray *members, GError **error)
{
    for (guint i = 0; error && i < members->len; i++) {
        const PitSource *member = members->pdata[i];

        if (member->flaw && (*error)->code != PIT_ERROR_CANCELLED) {
            g_clear_error(error);
            g_set_error_literal(error, PIT_ERROR, PIT_ERROR_CORRUPT, member->flaw);
            return;
        }
    }
}

PitReader *pit_image_open_packed(PitArchive *archive, const char *path,
                                 const PitOpenOptions *options, GError **error)
{
    g_autofree char *member = choose_disc(archive, path, options, error);

    if (!member)
        return NULL;

    const PitOpenOptions inside = enter(archive, options);
    g_autoptr(PitReader) reader = pit_image_open(member, &inside, error);
    g_autoptr(GPtrArray) members = pit_archive_take_opened(archive);
    if (!reader)
        blame_archive(members, error);
    else if (!adopt_members(reader, members, error))
        g_clear_pointer(&reader, pit_reader_free);
    pit_archive_prepare(archive, options->spool_folder, reader ? &reader->cancel : NULL);
    if (reader)
        g_ptr_array_add(reader->paths, g_strdup(pit_archive_get_path(archive)));
    return g_steal_pointer(&reader);
}
