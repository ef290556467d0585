/* pitland inject */
#include "tasks.h"

#include <string.h>

#include "images.h"
#include "iso9660/inject.h"
#include "iso9660/overlay.h"

/* Adds a line for the report. */
static gboolean inject(PitReader *overlay, const char *operand, GStrvBuilder *lines, GError **error)
{
    g_auto(GStrv) sides = g_strsplit(operand, "=", 2);
    g_autoptr(PitSource) content = pit_source_open(sides[1], error);
    guint32 lba = 0;

    if (!content || !pit_iso_inject(overlay, sides[0], content, &lba, error))
        return FALSE;

    g_autofree char *line =
        g_strdup_printf("%s: %" G_GUINT64_FORMAT " bytes at LBA %u", sides[0], content->size, lba);
    g_strv_builder_add(lines, line);
    g_ptr_array_add(overlay->paths, g_strdup(sides[1]));
    return TRUE;
}

static ExitStatus inject_all(PitReader *image, const char *target, char **operands, gboolean force)
{
    g_autoptr(PitReader) overlay = pit_overlay_new(image);
    g_autoptr(GStrvBuilder) builder = g_strv_builder_new();
    g_autoptr(GError) error = NULL;
    gboolean damaged = FALSE;

    cli_print_reader_warnings(image);
    for (; *operands; operands++) {
        if (!inject(overlay, *operands, builder, &error))
            return cli_fail(error);
    }
    const int growth = pit_disc_lead_out(overlay->disc) - pit_disc_lead_out(image->disc);
    g_auto(GStrv) files =
        cli_write_image(g_steal_pointer(&overlay), target, force, &damaged, &error);
    g_auto(GStrv) lines = g_strv_builder_end(builder);
    if (!files)
        return cli_fail(error);
    for (char **line = lines; !cli_quiet && *line; line++)
        cli_print("%s", *line);
    if (growth > 0 && !cli_quiet)
        cli_print("The last track grew by %d sectors", growth);
    for (char **file = files; !cli_quiet && *file; file++)
        cli_print("Wrote %s", *file);
    return damaged ? EXIT_DAMAGED : EXIT_CLEAN;
}

ExitStatus cli_inject(char **arguments)
{
    g_autoptr(CliOptions) options = cli_options_new(
        "IMAGE OUT DISC_PATH=FILE...", "Writes a copy of an image with files replaced or added, in "
                                       "the format that OUT's\nextension names.");
    g_autoptr(GError) error = NULL;
    gboolean force = FALSE;

    cli_options_add_flag(options, "force", &force, "Replace files that exist");
    g_autoptr(GstElement) settings = cli_image_settings_new(options);
    g_auto(GStrv) operands = cli_options_parse(options, arguments, 3, G_MAXUINT);
    if (!operands)
        return EXIT_USAGE;
    if (!cli_check_target(operands[1], &error))
        return cli_fail_usage("%s", error->message);
    for (char **operand = operands + 2; *operand; operand++) {
        if (!strchr(*operand, '='))
            return cli_fail_usage("expected DISC_PATH=FILE, not \"%s\"", *operand);
    }
    g_autoptr(PitReader) image = cli_open_image(settings, operands[0], &error);
    return image ? inject_all(image, operands[1], operands + 2, force) : cli_fail(error);
}
