#include "conversion.h"

#include <string.h>

#include "drive/reader.h"
#include "image/locate.h"
#include "pipeline.h"

void cli_conversion_init(CliConversion *conversion, const char *summary)
{
    CliOptions *options = cli_options_new("SOURCE [TARGET]", summary);

    *conversion = (CliConversion){ .options = options, .source = cli_make_element("odisrc") };
    cli_options_add_json(options);
    cli_options_add_flag(options, "force", &conversion->force, "Replace files that exist");
    cli_options_add_path(options, "drive", &conversion->device, "Another way to give SOURCE");
    cli_options_add_path(options, "path", &conversion->target, "Another way to give TARGET");
    cli_map_add_option(options, &conversion->map);
}

void cli_conversion_clear(CliConversion *conversion)
{
    cli_options_free(conversion->options);
    gst_object_unref(conversion->source);
    g_free(conversion->device);
    g_free(conversion->target);
    g_free(conversion->map);
}

/* An image lends its name; a drive has none. */
static char *default_stem(const char *device)
{
    g_autofree char *name = g_path_get_basename(device);

    return pit_is_device(device) ? g_strdup("image") : pit_unpacked_stem(name);
}

static char *name_target(const char *device, const char *given, const char *extension)
{
    g_autofree char *given_stem = given ? pit_path_stem(given) : NULL;
    const gboolean keeps_any_extension =
        given && strcmp(extension, "iso") == 0 && strcmp(given_stem, given) != 0;
    const gboolean is_folder = given && g_str_has_suffix(given, "/");

    if (!given || is_folder) {
        g_autofree char *stem = default_stem(device);

        return g_strconcat(is_folder ? given : "", stem, ".", extension, NULL);
    }
    /* A device keeps its name, and is then refused: nobody wants /dev/null.odi. */
    return strcmp(given, "-") == 0 || pit_has_extension(given, extension) || keeps_any_extension ||
                   pit_is_device(given)
               ? g_strdup(given)
               : g_strconcat(given, ".", extension, NULL);
}

gboolean cli_conversion_parse(CliConversion *conversion, char **arguments, const char *extension)
{
    cli_options_add_source(conversion->options, conversion->source, TRUE, TRUE);

    g_auto(GStrv) operands = cli_options_parse(conversion->options, arguments, 0, 2);
    char **operand = operands;
    if (!operands)
        return FALSE;
    if (!conversion->device && *operand)
        conversion->device = g_strdup(*operand++);
    if (!conversion->target && *operand)
        conversion->target = g_strdup(*operand++);
    if (!conversion->device || !*conversion->device || *operand) {
        cli_fail_usage("expected SOURCE [TARGET]");
        return FALSE;
    }
    g_autofree char *given = conversion->target;
    conversion->target = name_target(conversion->device, given, extension);
    return TRUE;
}
