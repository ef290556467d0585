#include "tasks/results.h"

#include "cd/disc_json.h"

static JsonArray *describe_strings(char *const *strings, guint count)
{
    JsonArray *array = json_array_new();

    for (guint i = 0; i < count; i++)
        json_array_add_string_element(array, strings[i]);
    return array;
}

void pit_json_add_files(JsonObject *report, char **files)
{
    json_object_set_array_member(report, "files", describe_strings(files, g_strv_length(files)));
}

void pit_json_add_ranges(JsonObject *report, const char *name, const GArray *ranges,
                         gboolean with_status)
{
    JsonArray *array = json_array_new();

    for (guint i = 0; i < ranges->len; i++) {
        const PitRange *range = &g_array_index(ranges, PitRange, i);
        JsonObject *object = json_object_new();

        if (with_status)
            json_object_set_string_member(object, "status", pit_status_name(range->status));
        json_object_set_int_member(object, "lba", range->lba);
        json_object_set_int_member(object, "count", range->count);
        json_array_add_object_element(array, object);
    }
    json_object_set_array_member(report, name, array);
}

static void add_match(JsonObject *report, const PitDatMatch *match)
{
    JsonObject *dat = json_object_new();

    json_object_set_string_member(dat, "name", match->game ? match->game->name : NULL);
    if (match->game && match->game->description)
        json_object_set_string_member(dat, "description", match->game->description);
    json_object_set_boolean_member(dat, "matches", match->level == PIT_MATCH_VERIFIED);
    json_object_set_string_member(dat, "verdict", pit_match_level_name(match->level));
    json_object_set_object_member(report, "dat", dat);
}

JsonObject *pit_conversion_to_json(const PitConversion *conversion)
{
    JsonObject *report = pit_disc_to_json_object(conversion->disc), *counts = json_object_new();
    JsonArray *tracks = json_object_get_array_member(report, "tracks");
    const PitTally *tally = conversion->tally;

    for (int i = 0; i < conversion->disc->n_tracks; i++) {
        g_autofree char *crc = g_strdup_printf("%08x", tally->crc32[i]);

        if (pit_tally_has_crc32(tally, conversion->disc, i))
            json_object_set_string_member(json_array_get_object_element(tracks, (guint)i), "crc32",
                                          crc);
    }
    for (PitStatus status = 0; status < PIT_STATUS_COUNT; status++)
        json_object_set_int_member(counts, pit_status_name(status), tally->sectors[status]);
    json_object_set_object_member(report, "sectors", counts);
    if (conversion->medium_reason)
        json_object_set_string_member(report, "medium_reason", conversion->medium_reason);
    pit_json_add_ranges(report, "ranges", tally->ranges, TRUE);
    json_object_set_int_member(report, "padded_samples", conversion->padded_samples);
    if (conversion->has_dat)
        add_match(report, &conversion->match);
    pit_json_add_files(report, conversion->files);
    return report;
}

JsonObject *pit_repair_to_json(const PitRepair *repair)
{
    JsonObject *report = json_object_new();

    pit_json_add_ranges(report, "corrected", repair->corrected, FALSE);
    pit_json_add_ranges(report, "copied", repair->copied, FALSE);
    pit_json_add_ranges(report, "from_ctdb", repair->from_ctdb, FALSE);
    pit_json_add_ranges(report, "q_mended", repair->q_mended, FALSE);
    pit_json_add_ranges(report, "still_bad", repair->still_bad, FALSE);
    if (repair->ctdb)
        json_object_set_object_member(report, "ctdb", pit_ctdb_check_to_json(repair->ctdb));
    pit_json_add_files(report, repair->files);
    return report;
}

JsonObject *pit_accurate_result_to_json(const PitAccurateResult *rip)
{
    g_autofree char *v1 = g_strdup_printf("%08x", rip->v1), *v2 = g_strdup_printf("%08x", rip->v2);
    JsonObject *object = json_object_new();
    JsonArray *matches = json_array_new();

    for (guint i = 0; i < rip->matches->len; i++) {
        const PitAccurateMatch *match = &g_array_index(rip->matches, PitAccurateMatch, i);
        JsonObject *row = json_object_new();

        json_object_set_int_member(row, "offset", match->offset);
        json_object_set_int_member(row, "version", match->version);
        json_object_set_int_member(row, "confidence", match->confidence);
        json_array_add_object_element(matches, row);
    }
    json_object_set_string_member(object, "v1", v1);
    json_object_set_string_member(object, "v2", v2);
    json_object_set_int_member(object, "submissions", rip->submissions);
    json_object_set_array_member(object, "matches", matches);
    return object;
}

static void describe_track(const PitVerification *verification, int position, JsonObject *track)
{
    const PitHashes *hashes = &verification->verdict->hashes[position];

    if (verification->verdict->has_hashes) {
        json_object_set_int_member(track, "size", (gint64)hashes->size);
        json_object_set_string_member(track, "crc32", hashes->crc32);
        json_object_set_string_member(track, "md5", hashes->md5);
        json_object_set_string_member(track, "sha1", hashes->sha1);
    }
    if (verification->has_dat)
        json_object_set_boolean_member(track, "matches_dat", verification->match.tracks[position]);
    if (verification->rips[position].matches)
        json_object_set_object_member(track, "accuraterip",
                                      pit_accurate_result_to_json(&verification->rips[position]));
    if (verification->ctdb && pit_ctdb_check_has_track(verification->ctdb, position))
        json_object_set_int_member(track, "ctdb_confidence",
                                   verification->ctdb->track_confidence[position]);
}

static JsonObject *describe_finding(const PitDisc *disc, const PitFinding *finding)
{
    const PitTrack *track = pit_finding_track(finding, disc);
    g_autofree char *time = pit_track_format_time(track, finding->lba);
    JsonObject *object = json_object_new();

    json_object_set_string_member(object, "kind", pit_fault_text(finding->fault)->name);
    json_object_set_string_member(object, "class", pit_fault_class_name(finding->fault));
    json_object_set_int_member(object, "lba", finding->lba);
    json_object_set_int_member(object, "count", finding->count);
    json_object_set_int_member(object, "track", track->number);
    if (track->mode == PIT_TRACK_AUDIO)
        json_object_set_string_member(object, "time", time);
    if (finding->files)
        json_object_set_array_member(
            object, "files", describe_strings((char **)finding->files->pdata, finding->files->len));
    return object;
}

JsonObject *pit_verification_to_json(const PitVerification *verification)
{
    const PitDisc *disc = verification->disc;
    const GArray *findings = verification->verdict->findings;
    JsonObject *report = pit_disc_to_json_object(disc);
    JsonArray *tracks = json_object_get_array_member(report, "tracks"), *found = json_array_new();

    json_object_set_string_member(report, "image", verification->name);
    json_object_set_string_member(report, "result", verification->result);
    for (int i = 0; i < disc->n_tracks; i++)
        describe_track(verification, i, json_array_get_object_element(tracks, (guint)i));
    for (guint i = 0; i < findings->len; i++)
        json_array_add_object_element(
            found, describe_finding(disc, &g_array_index(findings, PitFinding, i)));
    json_object_set_array_member(report, "findings", found);
    if (verification->has_dat)
        add_match(report, &verification->match);
    if (verification->ctdb)
        json_object_set_object_member(report, "ctdb", pit_ctdb_check_to_json(verification->ctdb));
    return report;
}
