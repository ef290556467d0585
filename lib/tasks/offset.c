#include "tasks/offset.h"

#include "drive/find_offset.h"
#include "tasks/open.h"
#include "tasks/rip_database.h"

#define MAX_TRACKS_TRIED 3

/* Adds up the confidence of each offset. */
static void add_votes(GArray *votes, const GArray *matches)
{
    for (guint i = 0; i < matches->len; i++) {
        const PitAccurateMatch *match = &g_array_index(matches, PitAccurateMatch, i);
        guint at = 0;

        while (at < votes->len &&
               g_array_index(votes, PitAccurateMatch, at).offset != match->offset)
            at++;
        if (at == votes->len)
            g_array_append_vals(votes, &(PitAccurateMatch){ .offset = match->offset }, 1);
        g_array_index(votes, PitAccurateMatch, at).confidence += match->confidence;
    }
}

static int compare_votes(gconstpointer a, gconstpointer b)
{
    return ((const PitAccurateMatch *)b)->confidence - ((const PitAccurateMatch *)a)->confidence;
}

static gboolean ask_database(PitTask *task, PitReader *drive, int *correction, GError **error)
{
    const PitDisc *disc = drive->disc;
    g_autoptr(PitAccurateRip) rips = pit_task_load_rips(task, disc, error);
    g_autoptr(GArray) votes = g_array_new(FALSE, FALSE, sizeof(PitAccurateMatch));

    if (!rips)
        return FALSE;
    for (int i = 0, tried = 0; i < disc->n_tracks && tried < MAX_TRACKS_TRIED; i++) {
        PitAccurateResult result;

        if (!pit_accuraterip_knows(rips, &disc->tracks[i]))
            continue;
        if (!pit_accuraterip_check(rips, drive, &disc->tracks[i], TRUE, &result, error))
            return FALSE;
        add_votes(votes, result.matches);
        g_array_unref(result.matches);
        tried++;
    }
    if (votes->len == 0)
        return PIT_FAIL(error, NOT_FOUND,
                        "%s: AccurateRip has nothing that matches this disc; try a more common one",
                        drive->name);
    g_array_sort(votes, compare_votes);
    *correction = g_array_index(votes, PitAccurateMatch, 0).offset;
    for (guint i = 1; i < votes->len; i++)
        pit_task_warn(task, PIT_NOTE,
                      "%+d also matches, as another pressing would; confirm with a second disc",
                      g_array_index(votes, PitAccurateMatch, i).offset);
    return TRUE;
}

gboolean pit_find_offset(PitTask *task, const char *device, const char *reference,
                         PitOrigin *origin, GError **error)
{
    g_autoptr(PitReader) image = NULL, drive = NULL;

    if (!pit_task_set_option(task, "read-correction", "0", error) ||
        (reference && !(image = pit_task_open_image(task, reference, error))) ||
        !(drive = pit_task_open(task, device, error)))
        return FALSE;
    *origin = drive->disc->origin;
    pit_task_attend(task, drive);
    if (!image)
        return ask_database(task, drive, &origin->read_correction, error);
    pit_task_attend(task, image);

    const gboolean ok = pit_find_correction(drive, image, &origin->read_correction, error) &&
                        pit_reader_finish(image, error);
    pit_task_release(task, image);
    return ok;
}
