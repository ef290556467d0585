/* What pitland verify prints. */
#include "verify.h"

#include <stdio.h>

#include "cd/disc_json.h"
#include "images.h"

#define MAX_LINES_OF_A_KIND 20

/* As a player shows it: from the track's index 1. */
static char *format_time(const PitTrack *track, int lba)
{
    const int frames = ABS(lba - track->index[1]), seconds = frames / PIT_SECTORS_PER_SECOND;

    return g_strdup_printf("%s%d:%02d.%02d", lba < track->index[1] ? "-" : "", seconds / 60,
                           seconds % 60,
                           frames % PIT_SECTORS_PER_SECOND * 100 / PIT_SECTORS_PER_SECOND);
}

static gboolean is_inaccurate(const PitAccurateResult *rip)
{
    return rip->matches && rip->submissions > 0 && rip->matches->len == 0;
}

static const char *judge(const CliVerification *verification)
{
    gboolean differs = verification->has_dat && !verification->match.is_whole;

    for (int i = 0; i < verification->reader->disc->n_tracks; i++)
        differs |= is_inaccurate(&verification->rips[i]);
    return verification->verdict->is_damaged ? "damaged" : differs ? "different" : "good";
}

static void print_rip(const PitAccurateResult *rip)
{
    g_autoptr(GString) line = g_string_new(NULL);

    g_string_printf(line, "            AccurateRip v1 %08x  v2 %08x: ", rip->v1, rip->v2);
    for (guint i = 0; i < rip->matches->len; i++) {
        const PitAccurateMatch *match = &g_array_index(rip->matches, PitAccurateMatch, i);

        g_string_append_printf(line, "%saccurate", i ? "; " : "");
        if (match->offset)
            g_string_append_printf(line, " at offset %+d", match->offset);
        g_string_append_printf(line, " (v%d, %d of %d rips)", match->version, match->confidence,
                               rip->submissions);
    }
    if (is_inaccurate(rip))
        g_string_append_printf(line, "matches none of %d rips", rip->submissions);
    cli_print("%s%s", line->str, rip->submissions ? "" : "not in the database");
}

static void print_tracks(const CliVerification *verification)
{
    const PitDisc *disc = verification->reader->disc;

    for (int i = 0; i < disc->n_tracks; i++) {
        const PitTrack *track = &disc->tracks[i];
        const PitHashes *hashes = &verification->verdict->hashes[i];
        g_autofree char *text = g_strdup_printf("  CRC32 %s  MD5 %s  SHA-1 %s", hashes->crc32,
                                                hashes->md5, hashes->sha1);

        cli_print(
            "  Track %02d  %-5s  %6d sectors%s%s", track->number, pit_track_mode_name(track->mode),
            track->end - track->index[0], verification->verdict->has_hashes ? text : "",
            verification->match.name && !verification->matches[i] ? "  (not as in the DAT)" : "");
        if (verification->rips[i].matches)
            print_rip(&verification->rips[i]);
    }
}

static void print_place(const PitDisc *disc, const PitFinding *finding)
{
    const PitTrack *track = pit_finding_track(finding, disc);
    g_autofree char *range =
        pit_range_to_string(&(PitRange){ .lba = finding->lba, .count = finding->count });
    g_autofree char *time = format_time(track, finding->lba);
    g_autoptr(GString) line = g_string_new(NULL);

    g_string_printf(line, "    %s: track %d", range, track->number);
    if (track->mode == PIT_TRACK_AUDIO)
        g_string_append_printf(line, " at %s", time);
    pit_append_files(line, finding->files);
    cli_print("%s", line->str);
}

static void print_fault(const CliVerification *verification, PitFault fault)
{
    const GArray *findings = verification->verdict->findings;
    const gboolean is_damage = pit_fault_is_damage(fault);
    g_autoptr(GArray) ranges = pit_ranges_new();
    int sectors = 0, lines = 0;

    for (guint i = 0; i < findings->len; i++) {
        const PitFinding *finding = &g_array_index(findings, PitFinding, i);

        if (finding->fault == fault) {
            g_array_append_vals(ranges, &(PitRange){ .lba = finding->lba, .count = finding->count },
                                1);
            sectors += finding->count;
        }
    }
    if (sectors == 0 || (cli_quiet && !is_damage))
        return;

    g_autofree char *list = pit_ranges_to_string(ranges);
    cli_print("  %s: %d sector%s %s%s%s", pit_fault_class_name(fault), sectors,
              sectors == 1 ? "" : "s", pit_fault_text(fault)->description, is_damage ? "" : "; ",
              is_damage ? "" : list);
    for (guint i = 0; is_damage && i < findings->len && lines < MAX_LINES_OF_A_KIND; i++) {
        if (g_array_index(findings, PitFinding, i).fault == fault) {
            print_place(verification->reader->disc, &g_array_index(findings, PitFinding, i));
            lines++;
        }
    }
    if (is_damage && ranges->len > MAX_LINES_OF_A_KIND)
        cli_print("    and %u more places, which --json lists", ranges->len - MAX_LINES_OF_A_KIND);
}

static void print_text(const CliVerification *verification, const char *result)
{
    const PitDatMatch *match = &verification->match;

    cli_print("%s: %s", verification->reader->name, result);
    if (match->is_whole)
        cli_print("  DAT: %s", match->name);
    else if (match->name)
        cli_print("  DAT: only part of %s, which has %d track%s", match->name, match->tracks,
                  match->tracks == 1 ? "" : "s");
    else if (verification->has_dat)
        cli_print("  DAT: no match");
    if (!cli_quiet)
        print_tracks(verification);
    for (PitFault fault = PIT_FAULT_NONE + 1; fault < PIT_FAULT_COUNT; fault++)
        print_fault(verification, fault);
}

static JsonObject *describe_rip(const PitAccurateResult *rip)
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

static void describe_track(const CliVerification *verification, int position, JsonObject *track)
{
    const PitHashes *hashes = &verification->verdict->hashes[position];

    if (verification->verdict->has_hashes) {
        json_object_set_int_member(track, "size", (gint64)hashes->size);
        json_object_set_string_member(track, "crc32", hashes->crc32);
        json_object_set_string_member(track, "md5", hashes->md5);
        json_object_set_string_member(track, "sha1", hashes->sha1);
    }
    if (verification->has_dat)
        json_object_set_boolean_member(track, "matches_dat",
                                       verification->match.name && verification->matches[position]);
    if (verification->rips[position].matches)
        json_object_set_object_member(track, "accuraterip",
                                      describe_rip(&verification->rips[position]));
}

static JsonObject *describe_finding(const PitDisc *disc, const PitFinding *finding)
{
    const PitTrack *track = pit_finding_track(finding, disc);
    g_autofree char *time = format_time(track, finding->lba);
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
            object, "files",
            cli_describe_strings((char **)finding->files->pdata, finding->files->len));
    return object;
}

static void print_json(const CliVerification *verification, const char *result)
{
    const PitDisc *disc = verification->reader->disc;
    const GArray *findings = verification->verdict->findings;
    g_autoptr(JsonObject) report = pit_disc_to_json_object(disc);
    JsonArray *tracks = json_object_get_array_member(report, "tracks"), *found = json_array_new();

    json_object_set_string_member(report, "image", verification->path);
    json_object_set_string_member(report, "result", result);
    for (int i = 0; i < disc->n_tracks; i++)
        describe_track(verification, i, json_array_get_object_element(tracks, (guint)i));
    for (guint i = 0; i < findings->len; i++)
        json_array_add_object_element(
            found, describe_finding(disc, &g_array_index(findings, PitFinding, i)));
    json_object_set_array_member(report, "findings", found);
    if (verification->has_dat) {
        JsonObject *dat = json_object_new();

        json_object_set_string_member(dat, "name", verification->match.name);
        json_object_set_boolean_member(dat, "matches", verification->match.is_whole);
        json_object_set_object_member(report, "dat", dat);
    }
    cli_print_json_report(report);
}

static ExitStatus report_failure(const CliVerification *verification)
{
    g_autoptr(JsonObject) report = json_object_new();

    json_object_set_string_member(report, "image", verification->path);
    json_object_set_string_member(report, "result", "failed");
    json_object_set_string_member(report, "error", verification->error->message);
    if (cli_json)
        cli_print_json_report(report);
    return cli_fail(verification->error);
}

ExitStatus cli_report_verification(const CliVerification *verification)
{
    if (verification->reader)
        cli_take_report(verification->reader->report);
    if (!verification->reader || verification->error)
        return report_failure(verification);

    const char *result = judge(verification);
    const gboolean is_good = g_str_equal(result, "good");
    if (cli_json)
        print_json(verification, result);
    else if (!cli_quiet || !is_good)
        print_text(verification, result);
    fflush(stdout);
    return is_good ? EXIT_CLEAN : EXIT_DAMAGED;
}
