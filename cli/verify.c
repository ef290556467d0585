/* pitland verify */
#include "verify.h"

#include "accuraterip.h"
#include "base/pool.h"
#include "images.h"
#include "map.h"
#include "pipeline.h"
#include "tasks.h"

typedef struct {
    GstElement *image_settings;
    const PitDat *dat;
    const char *database, *map;
    gboolean no_hashes, force, is_alone;
} Settings;

typedef struct {
    CliVerification result;
    const Settings *settings;
} Job;

static GArray *list_marks(const PitVerdict *verdict)
{
    GArray *ranges = pit_ranges_new();

    for (guint i = 0; i < verdict->findings->len; i++) {
        const PitFinding *finding = &g_array_index(verdict->findings, PitFinding, i);
        const PitRange range = { finding->lba, finding->count,
                                 finding->fault == PIT_FAULT_UNREADABLE ||
                                         finding->fault == PIT_FAULT_TRUNCATED
                                     ? PIT_STATUS_UNREADABLE
                                 : finding->fault == PIT_FAULT_CORRECTED ? PIT_STATUS_CORRECTED
                                                                         : PIT_STATUS_UNCONFIRMED };

        if (finding->fault == PIT_FAULT_CORRECTED ||
            (pit_fault_is_damage(finding->fault) && finding->fault != PIT_FAULT_Q &&
             finding->fault != PIT_FAULT_LABEL))
            g_array_append_val(ranges, range);
    }
    return ranges;
}

static gboolean compare_rips(CliVerification *result, const char *database, GError **error)
{
    const PitDisc *disc = result->reader->disc;
    g_autoptr(PitAccurateRip) rips = cli_accuraterip_load(database, disc, error);

    for (int i = 0; rips && i < disc->n_tracks; i++) {
        if (disc->tracks[i].mode == PIT_TRACK_AUDIO &&
            !pit_accuraterip_check(rips, result->reader, &disc->tracks[i], FALSE, &result->rips[i],
                                   error))
            return FALSE;
    }
    return rips != NULL;
}

static void run_job(gpointer data)
{
    CliVerification *result = data;
    const Settings *settings = ((Job *)data)->settings;
    GError **error = &result->error;
    g_autoptr(PitFile) map = NULL;

    if (!(result->reader = cli_open_image(settings->image_settings, result->path, error)) ||
        !cli_map_create(settings->map, result->reader, settings->force, &map, error) ||
        !(result->verdict =
              cli_verify_image(result->reader, !settings->no_hashes, settings->is_alone, error)) ||
        (settings->database && !compare_rips(result, settings->database, error)))
        return;
    result->has_dat = settings->dat != NULL;
    if (settings->dat)
        result->match = pit_dat_match(settings->dat, result->verdict->hashes,
                                      result->reader->disc->n_tracks, result->matches);

    g_autoptr(GArray) marks = list_marks(result->verdict);
    cli_map_finish(map, result->reader->disc, marks, (const char *[]){ result->path, NULL }, error);
}

static void free_job(gpointer data)
{
    CliVerification *result = data;

    for (int i = 0; i < PIT_MAX_TRACKS; i++)
        g_clear_pointer(&result->rips[i].matches, g_array_unref);
    g_clear_pointer(&result->verdict, pit_verdict_free);
    pit_reader_free(result->reader);
    g_clear_error(&result->error);
    g_free(result);
}

/* Reports come in the order of the paths. */
static ExitStatus verify_all(const Settings *settings, char **paths)
{
    PitPool *pool = pit_pool_new(settings->is_alone ? 1 : 0, run_job, free_job);
    ExitStatus worst = EXIT_CLEAN;

    cli_catch_signals();
    while (!cli_is_interrupted(NULL)) {
        for (; *paths && !pit_pool_is_full(pool); paths++)
            pit_pool_push(pool, g_memdup2(&(Job){ { .path = *paths }, settings }, sizeof(Job)));

        Job *job = pit_pool_pop(pool);
        if (!job)
            break;

        worst = cli_worse(worst, cli_conclude(cli_report_verification(&job->result)));
        free_job(job);
    }
    pit_pool_free(pool);
    return cli_is_interrupted(NULL) ? EXIT_FAILED : worst;
}

ExitStatus cli_verify(char **arguments)
{
    g_autoptr(CliOptions) options = cli_options_new(
        "IMAGE...", "Checks every sector of each image, and gives the hashes of its tracks.");
    g_autofree char *dat_path = NULL, *database = NULL, *map = NULL;
    g_autoptr(GError) error = NULL;
    Settings settings = { 0 };

    cli_options_add_json(options);
    cli_options_add_flag(options, "no-hashes", &settings.no_hashes, "Only check the sectors");
    cli_options_add_path(options, "dat", &dat_path, "Match with a Redump or other Logiqx DAT");
    cli_accuraterip_add_option(options, &database);
    cli_map_add_option(options, &map);
    cli_options_add_flag(options, "force", &settings.force, "Replace a map that exists");
    g_autoptr(GstElement) image_settings = settings.image_settings =
        cli_image_settings_new(options);
    g_auto(GStrv) operands = cli_options_parse(options, arguments, 1, G_MAXUINT);
    if (!operands)
        return EXIT_USAGE;
    settings.is_alone = !operands[1];
    if (map && !settings.is_alone)
        return cli_fail_usage("--map draws one image");
    if (dat_path && settings.no_hashes)
        return cli_fail_usage("--dat needs the hashes");

    if (map && dat_path && !pit_check_not_an_input(map, (const char *[]){ dat_path, NULL }, &error))
        return cli_fail(error);

    g_autoptr(PitDat) dat = dat_path ? pit_dat_load(dat_path, &error) : NULL;
    settings.dat = dat;
    settings.database = database;
    settings.map = map;
    return error ? cli_fail(error) : verify_all(&settings, operands);
}
