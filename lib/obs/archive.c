#include "obs/archive.h"

#include <string.h>

#include "base/folder.h"

#define LAST_VOLUME 999

typedef struct {
    PitSource source;
    GPtrArray *volumes;
} Archive;

static gboolean read_archive(PitSource *source, guint64 offset, guint8 *into, gsize size,
                             GError **error)
{
    for (PitSource **volume = (PitSource **)((Archive *)source)->volumes->pdata; size > 0;
         volume++) {
        const guint64 skipped = MIN(offset, (*volume)->size);
        const gsize part = MIN(size, (*volume)->size - skipped);

        if (!pit_source_read(*volume, skipped, into, part, error))
            return FALSE;
        offset -= skipped;
        into += part;
        size -= part;
    }
    return TRUE;
}

static void close_archive(PitSource *source)
{
    g_ptr_array_unref(((Archive *)source)->volumes);
}

static gboolean add_volume(Archive *archive, const char *path, GError **error)
{
    PitSource *volume = pit_source_open(path, error);

    if (volume) {
        g_ptr_array_add(archive->volumes, volume);
        archive->source.size += volume->size;
    }
    return volume != NULL;
}

/* 0 unless `path` is a further volume of the archive `name`, in any letter case. */
static int number_volume(const char *path, const char *name)
{
    g_autofree char *other = g_path_get_basename(path);
    const gsize length = strlen(name);
    guint64 number = 0;

    if (strlen(other) == length + 4 && g_ascii_strncasecmp(other, name, length) == 0 &&
        other[length] == '.')
        g_ascii_string_to_unsigned(other + length + 1, 10, 2, LAST_VOLUME, &number, NULL);
    return (int)number;
}

static gboolean add_further_volumes(Archive *archive, const char *path, const PitWarner *warner,
                                    GError **error)
{
    g_autofree char *folder = g_path_get_dirname(path), *name = g_path_get_basename(path);
    g_autoptr(GPtrArray) entries = pit_list_folder(folder, error);
    const char *volumes[LAST_VOLUME + 1] = { NULL };

    if (!entries)
        return FALSE;
    for (guint i = 0; i < entries->len; i++)
        volumes[number_volume(entries->pdata[i], name)] = entries->pdata[i];
    for (int number = 2, expected = 2; number <= LAST_VOLUME; number++) {
        if (!volumes[number])
            continue;
        if (number != expected)
            pit_warn(warner, TRUE, "%s.%03d: this volume is missing", path, expected);
        if (!add_volume(archive, volumes[number], error))
            return FALSE;
        expected = number + 1;
    }
    return TRUE;
}

PitSource *pit_obs_archive_open(const char *path, const PitWarner *warner, GError **error)
{
    static const PitSourceClass klass = { .read = read_archive, .finalize = close_archive };
    Archive *archive = pit_source_new(sizeof *archive, &klass, path, 0);
    g_autoptr(PitSource) source = &archive->source;

    archive->volumes = g_ptr_array_new_with_free_func((GDestroyNotify)pit_source_unref);
    return add_volume(archive, path, error) && add_further_volumes(archive, path, warner, error)
               ? g_steal_pointer(&source)
               : NULL;
}
