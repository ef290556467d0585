#include "map.h"

#include "check/map.h"

void cli_map_add_option(CliOptions *options, char **path)
{
    cli_options_add_word(options, "map", "FILE.svg", path, "Draw the disc and its damage");
}

gboolean cli_map_create(const char *path, const PitReader *reader, gboolean force, PitFile **file,
                        GError **error)
{
    return !path ||
           (pit_check_not_an_input(path, (const char *const *)reader->paths->pdata, error) &&
            (*file = pit_file_create(path, force, error)));
}

gboolean cli_map_finish(PitFile *file, const PitDisc *disc, const GArray *ranges,
                        const char *const *images, GError **error)
{
    if (!file)
        return TRUE;

    g_autofree char *title = g_filename_display_basename(images[0]);
    g_autoptr(GString) svg = pit_draw_map(disc, ranges, title);
    return pit_check_not_an_input(pit_file_get_path(file), images, error) &&
           pit_file_append(file, svg->str, svg->len, error) && pit_file_commit(file, error);
}
