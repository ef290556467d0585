/* pitland ecm and unecm */
#include "tasks.h"

#include "batch.h"
#include "codec/ecm_record.h"
#include "filter.h"
#include "image/locate.h"
#include "options.h"
#include "pipeline.h"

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

static char *name_packed(const char *input, G_GNUC_UNUSED GstElement *settings)
{
    return g_strconcat(input, ".ecm", NULL);
}

static char *name_unpacked(const char *input, G_GNUC_UNUSED GstElement *settings)
{
    return pit_has_extension(input, "ecm") ? pit_path_stem(input)
                                           : g_strconcat(input, ".unecm", NULL);
}

static ExitStatus run_task(char **arguments, gboolean packs, const char *summary)
{
    g_autoptr(CliOptions) options = cli_options_new("FILE [OUT] | FILE...", summary);
    g_autoptr(GstElement) settings = cli_make_element(packs ? "ecmenc" : "ecmdec");
    CliFilter filter = { settings, .not_for_terminals = "an image",
                         .is_input = packs ? is_unpacked : is_packed,
                         .name_output = packs ? name_packed : name_unpacked };

    cli_options_add_flag(options, "force", &filter.force, "Replace a file that exists");
    g_auto(GStrv) operands = cli_options_parse(options, arguments, 1, G_MAXUINT);
    return operands ? cli_run_filter(&filter, operands) : EXIT_USAGE;
}

ExitStatus cli_ecm(char **arguments)
{
    return run_task(arguments, TRUE,
                    "Packs FILE as ECM, by default to FILE.ecm. - is standard input or output.");
}

ExitStatus cli_unecm(char **arguments)
{
    return run_task(
        arguments, FALSE,
        "Unpacks an ECM file, by default to its name without .ecm. - is standard input or output.");
}
