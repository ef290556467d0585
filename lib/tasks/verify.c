#include "tasks/verify.h"

#include "tasks/dat_check.h"
#include "tasks/map_file.h"
#include "tasks/rip_database.h"

typedef struct {
    PitTask *task;
    const PitDisc *disc;
    PitMatcher *matcher;
    PitCtdbCheck *ctdb;
} Pass;

static gboolean advance(const PitSectors *sectors, gpointer data, GError **error)
{
    const Pass *pass = data;

    if (pass->matcher)
        pit_matcher_add(pass->matcher, sectors);
    if (pass->ctdb)
        pit_ctdb_check_add(pass->ctdb, sectors);
    return pit_task_advance_to(pass->task, pass->disc, sectors->lba + sectors->count, error);
}

static PitVerdict *check(PitTask *task, PitReader *image, gboolean with_hashes, PitMatcher *matcher,
                         PitCtdbCheck *ctdb, GError **error)
{
    return pit_task_advance_to(task, image->disc, PIT_FIRST_LBA, error)
               ? pit_verify(image, with_hashes, advance,
                            &(Pass){ task, image->disc, matcher, ctdb }, error)
               : NULL;
}

PitVerdict *pit_task_check(PitTask *task, PitReader *image, gboolean with_hashes, GError **error)
{
    return check(task, image, with_hashes, NULL, NULL, error);
}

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

gboolean pit_rip_is_inaccurate(const PitAccurateResult *rip)
{
    return rip->matches && rip->submissions > 0 && rip->matches->len == 0;
}

static void note_difference(PitTask *task, PitVerification *verification, const char *what)
{
    g_autofree char *text = g_strdup_printf("%s: %s", verification->name, what);

    pit_task_add_finding(task, PIT_DAMAGE, text);
    verification->result = "different";
}

static gboolean compare_rips(PitTask *task, PitReader *image, PitVerification *verification,
                             GError **error)
{
    const PitDisc *disc = image->disc;
    g_autoptr(PitAccurateRip) rips = pit_task_load_rips(task, disc, error);

    for (int i = 0; rips && i < disc->n_tracks; i++) {
        const PitTrack *track = &disc->tracks[i];
        g_autofree char *what =
            g_strdup_printf("track %d matches no rip in AccurateRip", track->number);

        if (track->mode == PIT_TRACK_AUDIO &&
            (!pit_check_cancel(task->cancel, error) ||
             !pit_accuraterip_check(rips, image, track, FALSE, &verification->rips[i], error)))
            return FALSE;
        if (pit_rip_is_inaccurate(&verification->rips[i]))
            note_difference(task, verification, what);
    }
    return rips != NULL;
}

static void compare_with_ctdb(PitTask *task, PitVerification *verification)
{
    pit_ctdb_check_finish(verification->ctdb);
    if (verification->ctdb->verdict == PIT_CTDB_DIFFERS)
        note_difference(task, verification, "matches no rip in the CUETools database");
}

static void compare_with_dat(PitTask *task, const PitReader *image, PitMatcher *matcher,
                             PitVerification *verification)
{
    verification->has_dat = TRUE;
    pit_matcher_conclude(matcher, verification->verdict->hashes, pit_trusted_checksum(image),
                         &verification->match);
    if (verification->match.level < PIT_MATCH_IDENTIFIED)
        note_difference(task, verification, "matches no disc in the DAT");
}

static gboolean examine(PitTask *task, PitReader *image, PitVerification *verification,
                        GError **error)
{
    const PitTaskOptions *options = pit_task_get_options(task);
    g_autoptr(PitFile) map = NULL;

    if ((options->dat || task->dat) && options->no_hashes)
        return PIT_FAIL(error, ARGUMENT, "a DAT needs the hashes");
    if (!pit_task_load_dat(task, error))
        return FALSE;

    g_autoptr(PitMatcher) matcher =
        task->dat ? pit_matcher_new(task->dat, image->disc, TRUE) : NULL;
    if (!pit_map_create(task, image, &map, error) ||
        (options->ctdb && !(verification->ctdb = pit_task_start_ctdb(task, image->disc, error))) ||
        !(verification->verdict =
              check(task, image, !options->no_hashes, matcher, verification->ctdb, error)))
        return FALSE;
    pit_task_add_findings(task, verification->verdict->findings, FALSE);
    if (options->accuraterip && !compare_rips(task, image, verification, error))
        return FALSE;
    if (verification->ctdb)
        compare_with_ctdb(task, verification);
    if (matcher)
        compare_with_dat(task, image, matcher, verification);
    if (verification->verdict->is_damaged)
        verification->result = "damaged";

    g_autoptr(GArray) marks = list_marks(verification->verdict);
    return pit_map_finish(map, image->disc, marks, (const char *[]){ image->name, NULL }, error);
}

PitVerification *pit_verify_image(PitTask *task, PitReader *image, GError **error)
{
    g_autoptr(PitVerification) verification = g_new0(PitVerification, 1);

    verification->name = g_strdup(image->name);
    verification->disc = pit_disc_ref(image->disc);
    verification->result = "good";
    pit_task_attend(task, image);

    const gboolean ok = examine(task, image, verification, error);
    pit_task_release(task, image);
    return ok ? g_steal_pointer(&verification) : NULL;
}

void pit_verification_free(PitVerification *verification)
{
    for (int i = 0; i < PIT_MAX_TRACKS; i++)
        g_clear_pointer(&verification->rips[i].matches, g_array_unref);
    g_clear_pointer(&verification->verdict, pit_verdict_free);
    pit_ctdb_check_free(verification->ctdb);
    pit_dat_match_clear(&verification->match);
    pit_disc_unref(verification->disc);
    g_free(verification->name);
    g_free(verification);
}
