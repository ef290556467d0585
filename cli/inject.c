/* pitland inject */
#include "tasks.h"

#include <string.h>

#include "images.h"
#include "iso9660/inject.h"

static void clear_injection(gpointer data)
{
    PitInjection *injection = data;

    g_free((char *)injection->path);
    g_clear_pointer(&injection->content, pit_source_unref);
}

static GArray *open_files(char **operands, PitReader *image, GError **error)
{
    g_autoptr(GArray) injections = g_array_new(FALSE, FALSE, sizeof(PitInjection));

    g_array_set_clear_func(injections, clear_injection);
    for (; *operands; operands++) {
        const char *file = strchr(*operands, '=') + 1;
        const PitInjection injection = { g_strndup(*operands, (gsize)(file - 1 - *operands)),
                                         pit_source_open_lazily(file, error), 0 };

        g_array_append_val(injections, injection);
        if (!injection.content)
            return NULL;
        g_ptr_array_add(image->paths, g_strdup(file));
    }
    return g_steal_pointer(&injections);
}

static ExitStatus inject_all(PitReader *image, const char *target, char **operands, gboolean force)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(GArray) injections = open_files(operands, image, &error);
    PitInjection *first = injections ? &g_array_index(injections, PitInjection, 0) : NULL;
    PitReader *changed = first ? pit_iso_inject(image, first, injections->len, &error) : NULL;

    cli_take_report(image->report);
    if (!changed)
        return cli_fail(error);

    const int growth = pit_disc_lead_out(changed->disc) - pit_disc_lead_out(image->disc);
    g_auto(GStrv) files = cli_write_image(changed, target, force, &error);
    if (!files)
        return cli_fail(error);
    if (cli_quiet)
        return EXIT_CLEAN;
    for (const PitInjection *done = first; done < first + injections->len; done++)
        cli_print("%s: %" G_GUINT64_FORMAT " bytes at LBA %u", done->path, done->content->size,
                  done->lba);
    if (growth > 0)
        cli_print("The last track grew by %d sectors", growth);
    for (char **file = files; *file; file++)
        cli_print("Wrote %s", *file);
    return EXIT_CLEAN;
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
