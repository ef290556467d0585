#include "operands.h"

#include <string.h>

#include "batch.h"
#include "collection.h"
#include "drive/reader.h"
#include "image/locate.h"
#include "tasks/collection/conversions.h"

char *cli_name_image(const char *source, const char *given, const PitFormat *format)
{
    if (!given || g_str_has_suffix(given, "/"))
        return pit_name_result(given ? given : "", source, format);
    /* Bare sectors go by many extensions. A device keeps its name, and is then refused: nobody
     * wants /dev/null.odi. */
    g_autofree char *given_stem = pit_path_stem(given);
    return pit_has_extension(given, format->extension) ||
                   (!format->open && strcmp(given_stem, given) != 0) || pit_is_device(given)
               ? g_strdup(given)
               : g_strconcat(given, ".", format->extension, NULL);
}

static gboolean is_named_as_image(const char *path)
{
    for (const PitFormat *format = pit_formats; format->extension; format++) {
        if (format->open && pit_has_extension(path, format->extension))
            return TRUE;
    }
    return pit_has_extension(path, "bin") || pit_has_extension(path, "mdf") ||
           pit_is_named_as_packed(path);
}

/* An image that does not open is one all the same, and an ISO may have any name that a wildcard
 * does not explain. */
gboolean cli_is_another_image(const char *path, const char *first, const PitFormat *format,
                              const PitOpenOptions *options)
{
    g_autoptr(GError) error = NULL;

    if (pit_has_extension(path, format->extension) || cli_file_is_empty(path))
        return FALSE;
    if (cli_is_container(path))
        return TRUE;

    g_autoptr(PitReader) image = pit_image_open(path, options, &error);
    if (!image)
        return is_named_as_image(path) || error->code != PIT_ERROR_UNKNOWN_FORMAT;
    return format->open || !g_str_equal(image->format, format->extension) ||
           pit_is_named_as_packed(path) || g_strcmp0(strrchr(path, '.'), strrchr(first, '.')) == 0;
}
