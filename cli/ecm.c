/* pitland ecm and unecm */
#include "tasks.h"

#include "batch.h"
#include "codec/ecm_record.h"
#include "filter.h"
#include "image/locate.h"

static gboolean is_packed(const char *path, G_GNUC_UNUSED gpointer unused)
{
    return pit_has_extension(path, "ecm") ||
           cli_file_starts_with(path, PIT_ECM_MAGIC, PIT_ECM_MAGIC_SIZE);
}

/* A script may have made an empty file to reserve the name. */
static gboolean is_unpacked(const char *path, gpointer unused)
{
    return !is_packed(path, unused) && !cli_file_is_empty(path);
}

static char *name_packed(const char *input, G_GNUC_UNUSED const CliOptions *options)
{
    return g_strconcat(input, ".ecm", NULL);
}

static char *name_unpacked(const char *input, G_GNUC_UNUSED const CliOptions *options)
{
    return pit_has_extension(input, "ecm") ? pit_path_stem(input)
                                           : g_strconcat(input, ".unecm", NULL);
}

ExitStatus cli_ecm(char **arguments)
{
    static const CliFilter filter = {
        .filter = &pit_ecm_packer,
        .summary = "Packs FILE as ECM, by default to FILE.ecm. - is standard input or output.",
        .not_for_terminals = "an image",
        .is_input = is_unpacked,
        .name_output = name_packed,
    };

    return cli_run_filter(&filter, arguments);
}

ExitStatus cli_unecm(char **arguments)
{
    static const CliFilter filter = {
        .filter = &pit_ecm_unpacker,
        .summary = "Unpacks an ECM file, by default to its name without .ecm. - is standard input "
                   "or output.",
        .not_for_terminals = "an image",
        .is_input = is_packed,
        .name_output = name_unpacked,
    };

    return cli_run_filter(&filter, arguments);
}
